/* All shortest paths of a random graph by Floyd and Warshall's algorithm, and the number of edges on each path. */
const int ROUNDS = 3;
const int NO_PATH = -1;

int distance[90000], via[90000];
int n;
int seed = 286;

int next_random(void) {
    seed = seed * 214013 + 2531011;
    return (seed & 0x7fffffff) / 65536;
}

int cell(int row, int column) {
    return row * n + column;
}

void make_graph(int d[], int step[]) {
    int i, j;
    for (i = 0; i < n; i++) {
        for (j = 0; j < n; j++) {
            if (i == j) d[cell(i, j)] = 0;
            else if (next_random() % 100 < 6) d[cell(i, j)] = 1 + next_random() % 500;
            else d[cell(i, j)] = NO_PATH;
            step[cell(i, j)] = j;
        }
    }
}

void floyd(int d[], int step[]) {
    int i, j, k;
    for (k = 0; k < n; k++) {
        for (i = 0; i < n; i++) {
            for (j = 0; j < n; j++) {
                if (d[cell(i, k)] != NO_PATH && d[cell(k, j)] != NO_PATH) {
                    int through = d[cell(i, k)] + d[cell(k, j)];
                    if (d[cell(i, j)] == NO_PATH || through < d[cell(i, j)]) {
                        d[cell(i, j)] = through;
                        step[cell(i, j)] = step[cell(i, k)];
                    }
                }
            }
        }
    }
}

int hops(int step[], int from, int to) {
    int count = 0;
    while (from != to) {
        from = step[cell(from, to)];
        count++;
    }
    return count;
}

int main(void) {
    int round, i, j, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        n = 280 + next_random() % 21;
        make_graph(distance, via);
        floyd(distance, via);
        for (i = 0; i < n; i++)
            for (j = 0; j < n; j++) sum = sum * 31 + distance[cell(i, j)] + hops(via, i, j);
    }
    return sum;
}
