int main(void) {
    int i;
    i = 2;
    while (i > 0) --i;
}
