/* Long arithmetic in base 10,000: a factorial, its square, a sum, and division by one small number after another. */
const int ROUNDS = 7;
const int BASE = 10000;

/* Element 0 of a number is its length, and its digits follow from the lowest. */
int factorial[3000], square[6000];
int seed = 582;

int next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return (seed & 0x7fffffff) / 65536;
}

void trim(int x[]) {
    while (x[0] > 1 && x[x[0]] == 0) x[0]--;
}

void multiply_small(int x[], int factor) {
    int i, carry = 0;
    for (i = 1; i <= x[0]; i++) {
        carry = carry + x[i] * factor;
        x[i] = carry % BASE;
        carry = carry / BASE;
    }
    while (carry > 0) {
        x[0]++;
        x[x[0]] = carry % BASE;
        carry = carry / BASE;
    }
}

int divide_small(int x[], int divisor) {
    int i, rest = 0;
    for (i = x[0]; i >= 1; i--) {
        rest = rest * BASE + x[i];
        x[i] = rest / divisor;
        rest = rest % divisor;
    }
    trim(x);
    return rest;
}

void multiply(int x[], int y[], int out[]) {
    int i, j;
    out[0] = x[0] + y[0];
    for (i = 1; i <= out[0]; i++) out[i] = 0;
    for (i = 1; i <= x[0]; i++) {
        int carry = 0;
        for (j = 1; j <= y[0]; j++) {
            carry = carry + out[i + j - 1] + x[i] * y[j];
            out[i + j - 1] = carry % BASE;
            carry = carry / BASE;
        }
        out[i + y[0]] = carry;
    }
    trim(out);
}

int digit(int x[], int i) {
    if (i > x[0]) return 0;
    return x[i];
}

void add(int x[], int y[]) {
    int i, carry = 0;
    for (i = 1; i <= x[0] || i <= y[0] || carry; i++) {
        int total = digit(x, i) + digit(y, i) + carry;
        carry = total >= BASE;
        x[i] = total - carry * BASE;
    }
    x[0] = i - 1;
}

int main(void) {
    int round, i, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        int n = 2400 + next_random() % 200;
        factorial[0] = 1;
        factorial[1] = 1;
        for (i = 2; i <= n; i++) multiply_small(factorial, i);
        multiply(factorial, factorial, square);
        add(square, factorial);
        for (i = 0; i < 500; i++) {
            int divisor = 10000 + next_random();
            sum = sum * 31 + divide_small(square, divisor);
        }
        for (i = 1; i <= square[0]; i++) sum = sum * 31 + square[i];
    }
    return sum;
}
