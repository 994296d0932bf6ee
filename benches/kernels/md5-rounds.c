/* An MD5-like digest of a random message. Shifts and rotations are made of products and quotients by powers of two. */
const int ROUNDS = 12;

int shifts[16] = {7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21};
int power[32], constants[64];
char message[1048576];
int length = 1048576;
int seed = 101;

int next_random(void) {
    seed = seed * 1103515245 + 12345;
    return (seed & 0x7fffffff) / 65536;
}

int shift_left(int x, int n) {
    return x * power[n];
}

/* A logical shift by 1 to 30 places. The sign bit is moved apart, since division would keep it. */
int shift_right(int x, int n) {
    if (x >= 0) return x / power[n];
    return (x & 0x7fffffff) / power[n] + power[31 - n];
}

int rotate_left(int x, int n) {
    return shift_left(x, n) | shift_right(x, 32 - n);
}

int read_word(char bytes[], int at) {
    return bytes[at] + bytes[at + 1] * 256 + bytes[at + 2] * 65536 + bytes[at + 3] * 16777216;
}

void compress(int state[], int words[]) {
    int a = state[0], b = state[1], c = state[2], d = state[3];
    int i, f, g;
    for (i = 0; i < 64; i++) {
        if (i < 16) {
            f = (b & c) | (~b & d);
            g = i;
        } else if (i < 32) {
            f = (d & b) | (~d & c);
            g = (5 * i + 1) % 16;
        } else if (i < 48) {
            f = b ^ c ^ d;
            g = (3 * i + 5) % 16;
        } else {
            f = c ^ (b | ~d);
            g = 7 * i % 16;
        }
        f = f + a + constants[i] + words[g];
        a = d;
        d = c;
        c = b;
        b = b + rotate_left(f, shifts[i / 16 * 4 + i % 4]);
    }
    state[0] = state[0] + a;
    state[1] = state[1] + b;
    state[2] = state[2] + c;
    state[3] = state[3] + d;
}

int digest(char bytes[], int n) {
    int state[4] = {0x67452301, -0x10325477, -0x67452302, 0x10325476};
    int words[16];
    int at, i;
    for (at = 0; at + 64 <= n; at = at + 64) {
        for (i = 0; i < 16; i++) words[i] = read_word(bytes, at + 4 * i);
        compress(state, words);
    }
    return state[0] ^ state[1] ^ state[2] ^ state[3];
}

int main(void) {
    int round, i, sum = 0;
    power[0] = 1;
    for (i = 1; i < 32; i++) power[i] = power[i - 1] * 2;
    for (i = 0; i < 64; i++) constants[i] = next_random() * 131101;
    for (i = 0; i < length; i++) message[i] = (char)next_random();
    for (round = 0; round < ROUNDS; round++) {
        sum = sum * 31 + digest(message, length);
        message[round] = (char)sum;
    }
    return sum;
}
