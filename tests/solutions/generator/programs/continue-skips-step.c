int even(int n) {
    return n % 2 == 0;
}

int odds(int n) {
    int i, total = 0;
    for (i = 1; i < n; i++) {
        if (even(i))
            continue;
        total = total + i;
    }
    return total;
}

int main(void) {
    return odds(10);
}
