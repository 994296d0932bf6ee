int count = 0;

void bump(int by) {
    count = count + by;
}

int twice(int n) {
    return n + n;
}

int main(void) {
    int base = 30;
    bump(6);
    return base + twice(count);
}
