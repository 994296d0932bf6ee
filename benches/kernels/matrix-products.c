/* Products of square matrices in two loop orders, with transposes and column sums that walk down the columns. */
const int ROUNDS = 3;

int a[90000], b[90000], c[90000];
int n;
int seed = 397;

int next_random(void) {
    seed = seed * 214013 + 2531011;
    return (seed & 0x7fffffff) / 65536;
}

void fill(int m[]) {
    int i;
    for (i = 0; i < n * n; i++) m[i] = next_random() % 19 - 9;
}

void multiply(int x[], int y[], int out[]) {
    int i, j, k;
    for (i = 0; i < n; i++) {
        for (j = 0; j < n; j++) {
            int total = 0;
            for (k = 0; k < n; k++) total = total + x[i * n + k] * y[k * n + j];
            out[i * n + j] = total;
        }
    }
}

void multiply_add(int x[], int y[], int out[]) {
    int i, j, k;
    for (i = 0; i < n; i++) {
        for (k = 0; k < n; k++) {
            if (x[i * n + k] == 0) continue;
            for (j = 0; j < n; j++) out[i * n + j] = out[i * n + j] + x[i * n + k] * y[k * n + j];
        }
    }
}

void transpose(int m[]) {
    int i, j;
    for (i = 0; i < n; i++) {
        for (j = 0; j < i; j++) {
            int t = m[i * n + j];
            m[i * n + j] = m[j * n + i];
            m[j * n + i] = t;
        }
    }
}

int column_sum(int m[], int column) {
    int row, total = 0;
    for (row = 0; row < n; row++) total = total + m[row * n + column];
    return total;
}

int main(void) {
    int round, j, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        n = 280 + next_random() % 21;
        fill(a);
        fill(b);
        multiply(a, b, c);
        transpose(c);
        multiply_add(a, c, b);
        transpose(b);
        for (j = 0; j < n; j++) sum = sum * 31 + column_sum(b, j);
    }
    return sum;
}
