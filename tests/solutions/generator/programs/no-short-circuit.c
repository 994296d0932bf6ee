int checks = 0;

int odd(int n) {
    checks++;
    return n & 1;
}

int wanted(int n) {
    return n > 2 && odd(n);
}

int main(void) {
    int i, found = 0;
    for (i = 0; i < 6; i++)
        found = found + wanted(i);
    return found * 10 + checks;
}
