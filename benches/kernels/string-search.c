/* Counts patterns in a random text in three ways that must agree: Knuth-Morris-Pratt, Horspool and Rabin-Karp. */
const int ROUNDS = 18;
const int MODULUS = 1000003;

char text[500000], pattern[32];
int border[32], skip[256];
int text_length = 500000;
int seed = 767;

int next_random(void) {
    seed = seed * 1103515245 + 12345;
    return (seed & 0x7fffffff) / 65536;
}

int matches_at(char s[], int at, char p[], int m) {
    int i;
    for (i = 0; i < m; i++)
        if (s[at + i] != p[i]) return 0;
    return 1;
}

void find_borders(char p[], int m) {
    int i, k = 0;
    border[0] = 0;
    for (i = 1; i < m; i++) {
        while (k > 0 && p[i] != p[k]) k = border[k - 1];
        if (p[i] == p[k]) k++;
        border[i] = k;
    }
}

int knuth_morris_pratt(char s[], int n, char p[], int m) {
    int i, k = 0, count = 0;
    find_borders(p, m);
    for (i = 0; i < n; i++) {
        while (k > 0 && s[i] != p[k]) k = border[k - 1];
        if (s[i] == p[k]) k++;
        if (k == m) {
            count++;
            k = border[k - 1];
        }
    }
    return count;
}

int horspool(char s[], int n, char p[], int m) {
    int i, count = 0;
    for (i = 0; i < 256; i++) skip[i] = m;
    for (i = 0; i < m - 1; i++) skip[p[i]] = m - 1 - i;
    for (i = 0; i + m <= n; i = i + skip[s[i + m - 1]]) count = count + matches_at(s, i, p, m);
    return count;
}

int extend(int hash, int c) {
    return (hash * 256 + c) % MODULUS;
}

int rabin_karp(char s[], int n, char p[], int m) {
    int i, wanted = 0, hash = 0, highest = 1, count = 0;
    for (i = 0; i < m; i++) wanted = extend(wanted, p[i]);
    for (i = 0; i < m - 1; i++) {
        hash = extend(hash, s[i]);
        highest = extend(highest, 0);
    }
    for (i = 0; i + m <= n; i++) {
        hash = extend(hash, s[i + m - 1]);
        if (hash == wanted && matches_at(s, i, p, m)) count++;
        hash = (hash + MODULUS - s[i] * highest % MODULUS) % MODULUS;
    }
    return count;
}

int main(void) {
    int round, i, sum = 0;
    for (i = 0; i < text_length; i++) text[i] = (char)('a' + next_random() % 5);
    for (round = 0; round < ROUNDS; round++) {
        int m = 3 + next_random() % 10;
        int from = next_random();
        int count;
        for (i = 0; i < m; i++) pattern[i] = text[from + i];
        count = knuth_morris_pratt(text, text_length, pattern, m);
        if (horspool(text, text_length, pattern, m) != count) return -1;
        if (rabin_karp(text, text_length, pattern, m) != count) return -2;
        sum = sum * 31 + count;
    }
    return sum;
}
