int main(void) {
    int i;
    for (i = 0; i < 2; i++) continue;
    return i;
}
