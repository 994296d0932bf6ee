/* Three dynamic programs: a knapsack, a longest common subsequence, and the cheapest order for a chain of
   matrix products. */
const int ROUNDS = 13;

int weight[200], worth[200], best[20001];
char first[1200], second[1200];
int dimension[251];
int table[1442401];
int items = 200, capacity = 20000, letters = 1200, matrices = 250;
int seed = 730;

int next_random(void) {
    seed = seed * 214013 + 2531011;
    return (seed & 0x7fffffff) / 65536;
}

int max(int a, int b) {
    if (a > b) return a;
    return b;
}

int min(int a, int b) {
    if (a < b) return a;
    return b;
}

int knapsack(int w[], int v[], int n, int limit) {
    int i, room;
    for (room = 0; room <= limit; room++) best[room] = 0;
    for (i = 0; i < n; i++)
        for (room = limit; room >= w[i]; room--) best[room] = max(best[room], best[room - w[i]] + v[i]);
    return best[limit];
}

int common_subsequence(char a[], char b[], int n) {
    int i, j, width = n + 1;
    for (i = 0; i <= n; i++) {
        for (j = 0; j <= n; j++) {
            if (i == 0 || j == 0) table[i * width + j] = 0;
            else if (a[i - 1] == b[j - 1]) table[i * width + j] = table[(i - 1) * width + j - 1] + 1;
            else table[i * width + j] = max(table[(i - 1) * width + j], table[i * width + j - 1]);
        }
    }
    return table[n * width + n];
}

int chain_cost(int d[], int n) {
    int span, i, k;
    for (i = 0; i < n; i++) table[i * n + i] = 0;
    for (span = 1; span < n; span++) {
        for (i = 0; i + span < n; i++) {
            int j = i + span;
            table[i * n + j] = 2000000000;
            for (k = i; k < j; k++) {
                int cost = table[i * n + k] + table[(k + 1) * n + j] + d[i] * d[k + 1] * d[j + 1];
                table[i * n + j] = min(table[i * n + j], cost);
            }
        }
    }
    return table[n - 1];
}

int main(void) {
    int round, i, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        for (i = 0; i < items; i++) {
            weight[i] = 1 + next_random() % 500;
            worth[i] = 1 + next_random() % 1000;
        }
        for (i = 0; i < letters; i++) {
            first[i] = (char)('a' + next_random() % 8);
            second[i] = (char)('a' + next_random() % 8);
        }
        for (i = 0; i <= matrices; i++) dimension[i] = 2 + next_random() % 60;
        sum = sum * 31 + knapsack(weight, worth, items, capacity);
        sum = sum * 31 + common_subsequence(first, second, letters);
        sum = sum * 31 + chain_cost(dimension, matrices);
    }
    return sum;
}
