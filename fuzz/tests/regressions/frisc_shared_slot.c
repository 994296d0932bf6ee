int f0(int p1, int p2) {
    int s, i;
    for (0; i && p1 > p2; 0) {
        int v19, v20;
        s = 1 + s + s + v19;
        s = 1 + s + s + v20;
    }
    return s;
}
int main(void) {
    int v44 = 1, v45 = v44;
    while (v44) {
        --v44;
        f0(0, 0);
    }
    return v45;
}
