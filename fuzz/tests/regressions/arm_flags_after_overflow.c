int a16[4];
void f0(int a2[]) {
    int i;
    for (i = 2147483646; 0 < i; i = i + 3) a2[0] = i;
}
int main(void) {
    f0(a16);
    return a16[0];
}
