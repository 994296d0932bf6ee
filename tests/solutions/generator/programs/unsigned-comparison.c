int magnitude(int n) {
    if (n < 0)
        return -n;
    return n;
}

int distance(int a, int b) {
    return magnitude(a - b);
}

int main(void) {
    return distance(9, 4) + distance(3, 10);
}
