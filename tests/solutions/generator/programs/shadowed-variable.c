int twice(int n) {
    return n + n;
}

int score(int n) {
    int x = 30;
    if (n > 0) {
        int x = twice(n);
        n = x + 2;
    }
    return x + n;
}

int main(void) {
    return score(5);
}
