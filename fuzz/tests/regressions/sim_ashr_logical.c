int f0(void) {
    int v14 = 0 * 0;
    return 1;
}
int main(void) {
    return f0() * -1;
}
