/* Shortest paths from several sources in a sparse random graph, by Dijkstra's algorithm with a binary heap. */
const int ROUNDS = 32;
const int INFINITE = 1000000000;

int first[20000], distance[20000];
int next[120000], target[120000], cost[120000];
int heap_key[120001], heap_node[120001];
int nodes = 20000, edges = 0, heap_size = 0;
int seed = 249;

int next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return (seed & 0x7fffffff) / 65536;
}

void add_edge(int from, int to, int weight) {
    target[edges] = to;
    cost[edges] = weight;
    next[edges] = first[from];
    first[from] = edges++;
}

void swap(int a[], int i, int j) {
    int t = a[i];
    a[i] = a[j];
    a[j] = t;
}

void push(int key, int node) {
    int i = heap_size++;
    heap_key[i] = key;
    heap_node[i] = node;
    while (i > 0 && heap_key[(i - 1) / 2] > heap_key[i]) {
        swap(heap_key, i, (i - 1) / 2);
        swap(heap_node, i, (i - 1) / 2);
        i = (i - 1) / 2;
    }
}

void pop(void) {
    int i = 0;
    heap_size--;
    heap_key[0] = heap_key[heap_size];
    heap_node[0] = heap_node[heap_size];
    while (2 * i + 1 < heap_size) {
        int child = 2 * i + 1;
        if (child + 1 < heap_size && heap_key[child + 1] < heap_key[child]) child++;
        if (heap_key[i] <= heap_key[child]) break;
        swap(heap_key, i, child);
        swap(heap_node, i, child);
        i = child;
    }
}

void shortest_paths(int source, int d[]) {
    int i, e;
    for (i = 0; i < nodes; i++) d[i] = INFINITE;
    d[source] = 0;
    push(0, source);
    while (heap_size > 0) {
        int key = heap_key[0], u = heap_node[0];
        pop();
        if (key > d[u]) continue;
        for (e = first[u]; e != -1; e = next[e]) {
            if (d[u] + cost[e] < d[target[e]]) {
                d[target[e]] = d[u] + cost[e];
                push(d[target[e]], target[e]);
            }
        }
    }
}

int main(void) {
    int round, i, k, sum = 0;
    for (i = 0; i < nodes; i++) first[i] = -1;
    for (i = 0; i < nodes; i++) {
        add_edge(i, (i + 1) % nodes, 1000);
        for (k = 0; k < 5; k++) {
            int to = next_random() % nodes;
            add_edge(i, to, 1 + next_random() % 1000);
        }
    }
    for (round = 0; round < ROUNDS; round++) {
        shortest_paths(next_random() % nodes, distance);
        for (i = 0; i < nodes; i++) sum = sum * 31 + distance[i];
    }
    return sum;
}
