/* The smallest recursion, to read beside its -O0 assembly. Returns 3628800. */
int factorial(int n) {
    if (n <= 1) return 1;
    return n * factorial(n - 1);
}

int main(void) {
    return factorial(10);
}
