int weight(int n) {
    return n & 3;
}

int tally(int n) {
    int i = 0, sum = 0, mix = 0;
    while (i < n) {
        sum = sum + weight(i);
        mix = mix ^ i;
        i++;
    }
    return sum + mix;
}

int main(void) {
    return tally(23000);
}
