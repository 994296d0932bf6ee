int main(void) {
    for (;;) continue;
    return 0;
}
