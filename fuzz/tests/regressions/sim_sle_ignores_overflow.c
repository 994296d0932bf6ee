int main(void) {
    int n;
    int v23 = 1;
    for (0; n < 1; n++) {
        if (v23 > -2147483647) continue;
        return 1;
    }
}
