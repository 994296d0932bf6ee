/* Multiplies polynomials by a number-theoretic transform. Modular products and powers are recursive, to stay
   within 32 bits. */
const int ROUNDS = 5;
const int MODULUS = 998244353;
const int GENERATOR = 3;

int a[4096], b[4096], scratch[4096];
int size = 4096;
int seed = 545;

int next_random(void) {
    seed = seed * 1103515245 + 12345;
    return (seed & 0x7fffffff) / 65536;
}

int multiply(int x, int y) {
    int half;
    if (y == 0) return 0;
    if (y == 1) return x % MODULUS;
    half = multiply(x, y / 2);
    half = (half + half) % MODULUS;
    if (y % 2 == 1) return (half + x) % MODULUS;
    return half;
}

int power(int base, int exponent) {
    int half;
    if (exponent == 0) return 1;
    half = power(base, exponent / 2);
    half = multiply(half, half);
    if (exponent % 2 == 1) return multiply(half, base);
    return half;
}

int inverse(int x) {
    return power(x, MODULUS - 2);
}

void split_even_and_odd(int p[], int start, int n) {
    int i;
    for (i = 0; i < n; i++) scratch[i % 2 * (n / 2) + i / 2] = p[start + i];
    for (i = 0; i < n; i++) p[start + i] = scratch[i];
}

void transform(int p[], int start, int n, int root) {
    int i, square, twiddle = 1;
    if (n == 1) return;
    split_even_and_odd(p, start, n);
    square = multiply(root, root);
    transform(p, start, n / 2, square);
    transform(p, start + n / 2, n / 2, square);
    for (i = 0; i < n / 2; i++) {
        int even = p[start + i];
        int odd = multiply(twiddle, p[start + n / 2 + i]);
        p[start + i] = (even + odd) % MODULUS;
        p[start + n / 2 + i] = (even - odd + MODULUS) % MODULUS;
        twiddle = multiply(twiddle, root);
    }
}

void polynomial_product(int p[], int q[], int n) {
    int i, root = power(GENERATOR, (MODULUS - 1) / n), scale = inverse(n);
    transform(p, 0, n, root);
    transform(q, 0, n, root);
    for (i = 0; i < n; i++) p[i] = multiply(p[i], q[i]);
    transform(p, 0, n, inverse(root));
    for (i = 0; i < n; i++) p[i] = multiply(p[i], scale);
}

void make_polynomial(int p[], int n) {
    int i;
    for (i = 0; i < n / 2; i++) p[i] = next_random();
    for (; i < n; i++) p[i] = 0;
}

int main(void) {
    int round, i, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        make_polynomial(a, size);
        make_polynomial(b, size);
        polynomial_product(a, b, size);
        if (a[size - 1] != 0) return -1;
        for (i = 0; i < size; i++) sum = sum * 31 + a[i];
    }
    return sum;
}
