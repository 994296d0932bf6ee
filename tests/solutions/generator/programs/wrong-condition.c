int square(int n) {
    return n * n;
}

int sum(int n) {
    int i, total = 0;
    for (i = 1; i <= n; i++)
        total = total + square(i);
    return total;
}

int main(void) {
    return sum(4);
}
