int f1(int d5) {
    int s = 8, v25;
    if (d5) s = s + f1(0);
    return s + s + v25;
}
int main(void) {
    return f1(1);
}
