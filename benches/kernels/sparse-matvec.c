/* Multiplies a vector again and again by a sparse matrix in compressed rows, and by its transpose. */
const int ROUNDS = 150;

int row_start[20001], column[600000], value[600000];
int x[20000], y[20000];
int rows = 20000;
int seed = 434;

int next_random(void) {
    seed = seed * 1103515245 + 12345;
    return (seed & 0x7fffffff) / 65536;
}

void make_matrix(int start[], int columns[], int values[]) {
    int i, k, used = 0;
    for (i = 0; i < rows; i++) {
        int count = 4 + next_random() % 25;
        start[i] = used;
        for (k = 0; k < count; k++) {
            columns[used] = (i + next_random() % 3000) % rows;
            values[used] = next_random() % 201 - 100;
            used++;
        }
    }
    start[rows] = used;
}

void multiply(int start[], int columns[], int values[], int in[], int out[]) {
    int i, k;
    for (i = 0; i < rows; i++) {
        out[i] = 0;
        for (k = start[i]; k < start[i + 1]; k++) out[i] = out[i] + values[k] * in[columns[k]];
    }
}

void multiply_transposed(int start[], int columns[], int values[], int in[], int out[]) {
    int i, k;
    for (i = 0; i < rows; i++) out[i] = 0;
    for (i = 0; i < rows; i++)
        for (k = start[i]; k < start[i + 1]; k++) out[columns[k]] = out[columns[k]] + values[k] * in[i];
}

void reduce(int v[]) {
    int i;
    for (i = 0; i < rows; i++) v[i] = v[i] % 10007;
}

int dot(int u[], int v[]) {
    int i, total = 0;
    for (i = 0; i < rows; i++) total = total + u[i] * v[i];
    return total;
}

int main(void) {
    int round, i, sum = 0;
    make_matrix(row_start, column, value);
    for (i = 0; i < rows; i++) x[i] = next_random() % 100;
    for (round = 0; round < ROUNDS; round++) {
        multiply(row_start, column, value, x, y);
        reduce(y);
        multiply_transposed(row_start, column, value, y, x);
        reduce(x);
        sum = sum * 31 + dot(x, y);
    }
    return sum;
}
