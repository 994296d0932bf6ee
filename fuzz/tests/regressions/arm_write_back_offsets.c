int main(void) {
    int i, a10[64];
    for (0; i < 64; i++) a10[i] = 0;
}
