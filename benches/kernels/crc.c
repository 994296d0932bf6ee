/* Checksums of random packets: CRC-32 from a table, CRC-16 bit by bit, and Adler-32. */
const int ROUNDS = 7000;

int polynomial = -0x12477ce0;
int table[256];
char packet[4096];
int seed = 138;

int next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return (seed & 0x7fffffff) / 65536;
}

int halve(int x) {
    if (x < 0) return (x & 0x7fffffff) / 2 + 0x40000000;
    return x / 2;
}

int drop_byte(int x) {
    if (x < 0) return (x & 0x7fffffff) / 256 + 0x800000;
    return x / 256;
}

void make_table(void) {
    int i, bit;
    for (i = 0; i < 256; i++) {
        int c = i;
        for (bit = 0; bit < 8; bit++) {
            if (c & 1) c = halve(c) ^ polynomial;
            else c = halve(c);
        }
        table[i] = c;
    }
}

int crc32(char data[], int n) {
    int i, crc = -1;
    for (i = 0; i < n; i++) crc = table[(crc ^ data[i]) & 255] ^ drop_byte(crc);
    return ~crc;
}

int crc16(char data[], int n) {
    int i, bit, crc = 65535;
    for (i = 0; i < n; i++) {
        crc = crc ^ (data[i] * 256);
        for (bit = 0; bit < 8; bit++) {
            if (crc >= 32768) crc = (crc * 2 ^ 0x1021) % 65536;
            else crc = crc * 2;
        }
    }
    return crc;
}

int adler32(char data[], int n) {
    int i, a = 1, b = 0;
    for (i = 0; i < n; i++) {
        a = (a + data[i]) % 65521;
        b = (b + a) % 65521;
    }
    return b * 65536 + a;
}

int main(void) {
    int round, i, sum = 0;
    make_table();
    for (round = 0; round < ROUNDS; round++) {
        int n = 64 + next_random() % 4000;
        for (i = 0; i < n; i++) packet[i] = (char)next_random();
        sum = sum * 31 + crc32(packet, n) + crc16(packet, n / 4) + adler32(packet, n);
    }
    return sum;
}
