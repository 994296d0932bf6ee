int a1[9];
int g2;
int main(void) {
    int s = 6, k, i, j, n;
    int v3 = 0;
    int v4 = 0 / 1 <= 0;
    int a5[3] = {(char)(g2 = (char)0 + 0)};
    a5[a1[0 & 7] & 1] = (char)2 * 0;
    a5[0 > 0] = a5[0 & 0 % 1 & 1] = (char)0 + 0;
    for (0; k < 3; k++) s = 0 + 0 + 0 + a5[k];
    for (k = 0; k < 9; k++) 0;
    return s;
}
