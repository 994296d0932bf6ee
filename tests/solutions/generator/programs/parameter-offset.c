int width(void) {
    return 6;
}

int perimeter(int a, int b) {
    return a + a + b + b;
}

int main(void) {
    int w = width();
    return perimeter(w, 15);
}
