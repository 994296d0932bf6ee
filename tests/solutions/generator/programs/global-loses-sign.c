int factor = 5;
int offset = -8;

int scale(int n) {
    return n * factor;
}

int convert(int n) {
    return scale(n) + offset;
}

int main(void) {
    return convert(10);
}
