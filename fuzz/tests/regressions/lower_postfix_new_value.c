int a10[4];
void f1(void) {
    int a8 = 0;
    a10[0] = a8--;
}
int main(void) {
    f1();
    return a10[0];
}
