/* LZ77 with hash chains: packs a text of random words, unpacks it and sums the result. */
const int ROUNDS = 7;

char text[500000], packed[1000000], unpacked[500000];
int head[4096], previous[500000];
int length = 500000, window = 32768, max_chain = 16;
int seed = 175;

int next_random(void) {
    seed = seed * 214013 + 2531011;
    return (seed & 0x7fffffff) / 65536;
}

void make_text(char s[], int n) {
    int at = 0, i;
    while (at < n) {
        int word = next_random() % 700;
        for (i = 0; i < 3 + word % 7 && at < n; i++) s[at++] = (char)('a' + (word * (i + 3) + word / 26) % 26);
        if (at < n) s[at++] = ' ';
    }
}

int hash_at(char s[], int at) {
    return (s[at] * 961 + s[at + 1] * 31 + s[at + 2]) % 4096;
}

void remember(char s[], int at, int n) {
    if (at + 2 < n) {
        int h = hash_at(s, at);
        previous[at] = head[h];
        head[h] = at;
    }
}

int match_length(char s[], int from, int at, int n) {
    int k = 0;
    while (k < 127 && at + k < n && s[from + k] == s[at + k]) k++;
    return k;
}

int pack(char s[], int n, char out[]) {
    int i, at = 0, size = 0;
    for (i = 0; i < 4096; i++) head[i] = -1;
    while (at < n) {
        int best = 0, distance = 0, tries = 0, from = -1;
        if (at + 2 < n) from = head[hash_at(s, at)];
        while (from >= 0 && at - from < window && tries < max_chain) {
            int k = match_length(s, from, at, n);
            if (k > best) {
                best = k;
                distance = at - from;
            }
            from = previous[from];
            tries++;
        }
        if (best >= 4) {
            out[size++] = (char)(128 + best);
            out[size++] = (char)(distance / 256);
            out[size++] = (char)(distance % 256);
        } else {
            out[size++] = s[at];
            best = 1;
        }
        for (i = 0; i < best; i++) remember(s, at + i, n);
        at = at + best;
    }
    return size;
}

int unpack(char in[], int size, char out[]) {
    int i, at = 0, n = 0;
    while (at < size) {
        if (in[at] < 128) {
            out[n++] = in[at++];
        } else {
            int count = in[at] - 128, distance = in[at + 1] * 256 + in[at + 2];
            for (i = 0; i < count; i++) out[n + i] = out[n + i - distance];
            n = n + count;
            at = at + 3;
        }
    }
    return n;
}

int main(void) {
    int round, i, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        int size;
        make_text(text, length);
        size = pack(text, length, packed);
        if (unpack(packed, size, unpacked) != length) return -1;
        for (i = 0; i < length; i++) {
            if (unpacked[i] != text[i]) return -2;
            sum = sum * 31 + unpacked[i];
        }
        sum = sum + size;
    }
    return sum;
}
