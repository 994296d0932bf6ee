int twice(int n) {
    return n + n;
}

int price(void) {
    int base = 30;
    return base + twice(6);
}

int main(void) {
    return price() + 1;
}
