/* The maximum flow through random layered networks, by Dinic's algorithm with a recursive search for paths. */
const int ROUNDS = 30;
const int INFINITE = 1000000000;

int first[2002], current[2002], level[2002], queue[2002];
int next[20000], target[20000], capacity[20000];
int layers = 20, width = 100;
int nodes, edges, source, sink;
int seed = 323;

int next_random(void) {
    seed = seed * 1103515245 + 12345;
    return (seed & 0x7fffffff) / 65536;
}

int min(int a, int b) {
    if (a < b) return a;
    return b;
}

void add_arc(int from, int to, int amount) {
    target[edges] = to;
    capacity[edges] = amount;
    next[edges] = first[from];
    first[from] = edges++;
}

void add_edge(int from, int to, int amount) {
    add_arc(from, to, amount);
    add_arc(to, from, 0);
}

void make_network(void) {
    int i, k;
    source = layers * width;
    sink = source + 1;
    nodes = sink + 1;
    edges = 0;
    for (i = 0; i < nodes; i++) first[i] = -1;
    for (i = 0; i < width; i++) {
        add_edge(source, i, 1000);
        add_edge(source - 1 - i, sink, 1000);
    }
    for (i = 0; i < source - width; i++) {
        for (k = 0; k < 4; k++) {
            int to = (i / width + 1) * width + next_random() % width;
            add_edge(i, to, 1 + next_random() % 200);
        }
    }
}

int find_levels(void) {
    int i, e, front = 0, back = 0;
    for (i = 0; i < nodes; i++) level[i] = -1;
    level[source] = 0;
    queue[back++] = source;
    while (front < back) {
        int u = queue[front++];
        for (e = first[u]; e != -1; e = next[e]) {
            if (capacity[e] > 0 && level[target[e]] < 0) {
                level[target[e]] = level[u] + 1;
                queue[back++] = target[e];
            }
        }
    }
    return level[sink] >= 0;
}

int augment(int u, int limit) {
    if (u == sink) return limit;
    for (; current[u] != -1; current[u] = next[current[u]]) {
        int e = current[u];
        if (capacity[e] > 0 && level[target[e]] == level[u] + 1) {
            int pushed = augment(target[e], min(limit, capacity[e]));
            if (pushed > 0) {
                capacity[e] = capacity[e] - pushed;
                capacity[e ^ 1] = capacity[e ^ 1] + pushed;
                return pushed;
            }
        }
    }
    return 0;
}

int max_flow(void) {
    int i, pushed, flow = 0;
    while (find_levels()) {
        for (i = 0; i < nodes; i++) current[i] = first[i];
        while ((pushed = augment(source, INFINITE)) > 0) flow = flow + pushed;
    }
    return flow;
}

int main(void) {
    int round, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        make_network();
        sum = sum * 31 + max_flow();
    }
    return sum;
}
