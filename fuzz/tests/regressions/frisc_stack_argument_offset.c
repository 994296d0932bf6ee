int a13[4];
int f0(int p1, int a2[], int p3, int a4[], int p5, int p6, int p7, int p8, int p9, int p10, int p11) {
    return p11;
}
int main(void) {
    return f0(0, a13, 0, a13, 0, 0, 0, 0, 0, 0, 1);
}
