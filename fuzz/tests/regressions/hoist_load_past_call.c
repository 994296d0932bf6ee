int total;
int f0(void) {
    total = 1;
}
int main(void) {
    f0();
    return total;
}
