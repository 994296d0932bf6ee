int total, a20[4];
void f2(int a9[], int a16[]) {
    int s, v37 = a9[0], v39 = v37;
    a16[0] = 7;
    s = a9[0];
    s = 1 + s + s + v39;
    total = total + total + total + s;
}
int a41[4];
int main(void) {
    f2(a20, a41);
    a41[0] = 0;
    f2(a41, a41);
    return total;
}
