int power(int base, int exponent) {
    if (exponent == 0)
        return 1;
    return base * power(base, exponent - 1);
}

int next(int n) {
    return n + 1;
}

int main(void) {
    return next(power(2, 5));
}
