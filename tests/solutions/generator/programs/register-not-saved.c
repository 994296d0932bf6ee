int square(int n) {
    return n * n;
}

int digits(int n) {
    int sum = 0;
    while (n > 0) {
        sum = sum + n % 10;
        n = n / 10;
    }
    return sum;
}

int main(void) {
    return digits(square(37));
}
