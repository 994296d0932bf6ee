int main(void) {
    int a4[1024], v6 = 1, a9[2] = {0};
    return v6;
}
