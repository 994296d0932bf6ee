/* Inserts, looks up and removes random keys in a chained hash table whose modulus is a prime that grows with it. */
const int ROUNDS = 9;

int bucket[300000];
int key[200001], value[200001], next[200001];
int modulus, entries, used, free_list;
int operations = 400000;
int seed = 804;

int next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return (seed & 0x7fffffff) / 65536;
}

int is_prime(int n) {
    int d;
    for (d = 2; d * d <= n; d++)
        if (n % d == 0) return 0;
    return 1;
}

int hash(int k) {
    return k % modulus;
}

void clear_buckets(int at_least) {
    int i;
    modulus = at_least;
    while (!is_prime(modulus)) modulus++;
    for (i = 0; i < modulus; i++) bucket[i] = 0;
}

void link_entry(int e) {
    next[e] = bucket[hash(key[e])];
    bucket[hash(key[e])] = e;
}

void grow(void) {
    int e;
    clear_buckets(2 * modulus);
    for (e = 1; e <= used; e++)
        if (key[e] >= 0) link_entry(e);
}

/* Entries count from 1, so that 0 can end a chain. */
int find(int k) {
    int e = bucket[hash(k)];
    while (e != 0 && key[e] != k) e = next[e];
    return e;
}

void add(int k, int amount) {
    int e = find(k);
    if (e == 0) {
        if (entries >= 2 * modulus) grow();
        e = free_list;
        if (e != 0) free_list = next[e];
        else e = ++used;
        key[e] = k;
        value[e] = 0;
        link_entry(e);
        entries++;
    }
    value[e] = value[e] + amount;
}

void discard(int k) {
    int e = bucket[hash(k)], before = 0;
    while (e != 0 && key[e] != k) {
        before = e;
        e = next[e];
    }
    if (e == 0) return;
    if (before == 0) bucket[hash(k)] = next[e];
    else next[before] = next[e];
    key[e] = -1;
    next[e] = free_list;
    free_list = e;
    entries--;
}

int random_key(void) {
    int high = next_random() % 400;
    return high * 1000003 + next_random() % 500 * 17;
}

int main(void) {
    int round, i, sum = 0;
    value[0] = 0;
    for (round = 0; round < ROUNDS; round++) {
        entries = used = free_list = 0;
        clear_buckets(100 + next_random() % 100);
        for (i = 0; i < operations; i++) {
            int choice = next_random() % 10;
            int k = random_key();
            if (choice < 4) add(k, i);
            else if (choice < 9) sum = sum * 31 + value[find(k)];
            else discard(k);
        }
        sum = sum + entries + modulus;
    }
    return sum;
}
