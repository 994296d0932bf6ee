/* Minimum spanning forests of random graphs: a merge sort of the edges, then union-find with path compression. */
const int ROUNDS = 8;

int from[100000], to[100000], weight[100000], order[100000], buffer[100000];
int parent[30000], size[30000];
int nodes = 30000, edges = 100000;
int seed = 360;

int next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return (seed & 0x7fffffff) / 65536;
}

int lighter(int a, int b) {
    return weight[a] <= weight[b];
}

void merge(int a[], int low, int middle, int high) {
    int i = low, j = middle, k = low;
    while (i < middle && j < high) {
        if (lighter(a[i], a[j])) buffer[k++] = a[i++];
        else buffer[k++] = a[j++];
    }
    while (i < middle) buffer[k++] = a[i++];
    while (j < high) buffer[k++] = a[j++];
    for (k = low; k < high; k++) a[k] = buffer[k];
}

void merge_sort(int a[], int low, int high) {
    int middle = (low + high) / 2;
    if (high - low < 2) return;
    merge_sort(a, low, middle);
    merge_sort(a, middle, high);
    merge(a, low, middle, high);
}

int find(int x) {
    if (parent[x] != x) parent[x] = find(parent[x]);
    return parent[x];
}

int unite(int a, int b) {
    a = find(a);
    b = find(b);
    if (a == b) return 0;
    if (size[a] < size[b]) {
        int t = a;
        a = b;
        b = t;
    }
    parent[b] = a;
    size[a] = size[a] + size[b];
    return 1;
}

int spanning_weight(void) {
    int i, total = 0;
    for (i = 0; i < nodes; i++) {
        parent[i] = i;
        size[i] = 1;
    }
    for (i = 0; i < edges; i++) order[i] = i;
    merge_sort(order, 0, edges);
    for (i = 0; i < edges; i++)
        if (unite(from[order[i]], to[order[i]])) total = total + weight[order[i]];
    return total;
}

int main(void) {
    int round, i, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        for (i = 0; i < edges; i++) {
            from[i] = next_random() % nodes;
            to[i] = next_random() % nodes;
            weight[i] = next_random();
        }
        sum = sum * 31 + spanning_weight();
        for (i = 0; i < nodes; i++) sum = sum + size[find(i)];
    }
    return sum;
}
