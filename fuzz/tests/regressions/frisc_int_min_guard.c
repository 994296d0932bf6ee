int g2, g3 = g2 > -2147483647 - 1;
int main(void) {
    return g3;
}
