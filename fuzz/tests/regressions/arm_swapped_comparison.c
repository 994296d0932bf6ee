int main(void) {
    int p3;
    return p3 / 5 > 409;
}
