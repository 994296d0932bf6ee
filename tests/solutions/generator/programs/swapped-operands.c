int larger(int a, int b) {
    if (a > b)
        return a;
    return b;
}

int gap(int high, int low) {
    return high - low;
}

int main(void) {
    int top = larger(17, 50);
    return gap(top, 8);
}
