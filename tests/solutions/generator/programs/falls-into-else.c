int odd(int n) {
    return n & 1;
}

int collatz(int n) {
    int next;
    if (odd(n))
        next = 3 * n + 1;
    else
        next = n / 2;
    return next;
}

int main(void) {
    return collatz(collatz(14));
}
