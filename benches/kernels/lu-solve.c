/* Solves random linear systems modulo a prime by LU decomposition with row exchanges, and checks each solution. */
const int ROUNDS = 7;
const int PRIME = 32749;

int matrix[62500], factors[62500];
int right_side[250], solution[250], row_of[250];
int n;
int seed = 508;

int next_random(void) {
    seed = seed * 214013 + 2531011;
    return (seed & 0x7fffffff) / 65536;
}

int subtract_product(int x, int a, int b) {
    return (x + PRIME - a * b % PRIME) % PRIME;
}

int inverse(int a) {
    int result = 1, exponent = PRIME - 2;
    while (exponent > 0) {
        if (exponent % 2 == 1) result = result * a % PRIME;
        a = a * a % PRIME;
        exponent = exponent / 2;
    }
    return result;
}

void swap(int a[], int i, int j) {
    int t = a[i];
    a[i] = a[j];
    a[j] = t;
}

/* Returns 0 if the matrix is singular. */
int decompose(int m[], int rows[]) {
    int i, j, k;
    for (i = 0; i < n; i++) rows[i] = i;
    for (k = 0; k < n; k++) {
        int pivot = k, scale;
        for (i = k + 1; i < n; i++)
            if (m[i * n + k] > m[pivot * n + k]) pivot = i;
        if (m[pivot * n + k] == 0) return 0;
        for (j = 0; j < n; j++) swap(m, k * n + j, pivot * n + j);
        swap(rows, k, pivot);
        scale = inverse(m[k * n + k]);
        for (i = k + 1; i < n; i++) {
            m[i * n + k] = m[i * n + k] * scale % PRIME;
            for (j = k + 1; j < n; j++) m[i * n + j] = subtract_product(m[i * n + j], m[i * n + k], m[k * n + j]);
        }
    }
    return 1;
}

void solve(int m[], int rows[], int b[], int x[]) {
    int i, j;
    for (i = 0; i < n; i++) {
        x[i] = b[rows[i]];
        for (j = 0; j < i; j++) x[i] = subtract_product(x[i], m[i * n + j], x[j]);
    }
    for (i = n - 1; i >= 0; i--) {
        for (j = i + 1; j < n; j++) x[i] = subtract_product(x[i], m[i * n + j], x[j]);
        x[i] = x[i] * inverse(m[i * n + i]) % PRIME;
    }
}

int main(void) {
    int round, i, j, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        n = 230 + next_random() % 21;
        for (i = 0; i < n * n; i++) factors[i] = matrix[i] = next_random() % PRIME;
        for (i = 0; i < n; i++) right_side[i] = next_random() % PRIME;
        if (!decompose(factors, row_of)) continue;
        solve(factors, row_of, right_side, solution);
        for (i = 0; i < n; i++) {
            int rest = right_side[i];
            for (j = 0; j < n; j++) rest = subtract_product(rest, matrix[i * n + j], solution[j]);
            if (rest != 0) return -1;
            sum = sum * 31 + solution[i];
        }
    }
    return sum;
}
