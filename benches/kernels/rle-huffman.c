/* Packs a scan line by run lengths, codes the runs with a Huffman tree, and decodes them with a bit reader. */
const int ROUNDS = 5;

char pixels[1000000], runs[2000000], stream[2000000];
int weight[511], parent[511], left[511], right[511];
int masks[8] = {128, 64, 32, 16, 8, 4, 2, 1};
int length = 1000000, bit_position;
int seed = 212;

int next_random(void) {
    seed = seed * 1103515245 + 12345;
    return (seed & 0x7fffffff) / 65536;
}

int run_lengths(char in[], int n, char out[]) {
    int at = 0, size = 0;
    while (at < n) {
        int count = 1;
        while (at + count < n && count < 255 && in[at + count] == in[at]) count++;
        out[size++] = (char)count;
        out[size++] = in[at];
        at = at + count;
    }
    return size;
}

int adopt_lightest(int node) {
    int i, best = -1;
    for (i = 0; i < node; i++)
        if (parent[i] < 0 && (best < 0 || weight[i] < weight[best])) best = i;
    parent[best] = node;
    return best;
}

int build_tree(char data[], int n) {
    int i;
    for (i = 0; i < 511; i++) {
        weight[i] = 1;
        parent[i] = -1;
    }
    for (i = 0; i < n; i++) weight[data[i]]++;
    for (i = 256; i < 511; i++) {
        left[i] = adopt_lightest(i);
        right[i] = adopt_lightest(i);
        weight[i] = weight[left[i]] + weight[right[i]];
    }
    return 510;
}

void write_bit(char out[], int bit) {
    int at = bit_position / 8;
    if (bit_position % 8 == 0) out[at] = (char)0;
    out[at] = (char)(out[at] + bit * masks[bit_position % 8]);
    bit_position++;
}

int read_bit(char in[]) {
    int bit = in[bit_position / 8] / masks[bit_position % 8] % 2;
    bit_position++;
    return bit;
}

void write_symbol(char out[], int node) {
    if (parent[node] < 0) return;
    write_symbol(out, parent[node]);
    write_bit(out, right[parent[node]] == node);
}

int read_symbol(char in[], int node) {
    while (node >= 256) {
        if (read_bit(in)) node = right[node];
        else node = left[node];
    }
    return node;
}

int main(void) {
    int round, i, shade = 0, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        int size, root;
        for (i = 0; i < length; i++) {
            if (next_random() % 5 == 0) shade = next_random() % 16;
            pixels[i] = (char)(shade * shade);
        }
        size = run_lengths(pixels, length, runs);
        root = build_tree(runs, size);
        bit_position = 0;
        for (i = 0; i < size; i++) write_symbol(stream, runs[i]);
        sum = sum + bit_position;
        bit_position = 0;
        for (i = 0; i < size; i++) {
            int symbol = read_symbol(stream, root);
            if (symbol != runs[i]) return -1;
            sum = sum * 31 + symbol;
        }
    }
    return sum;
}
