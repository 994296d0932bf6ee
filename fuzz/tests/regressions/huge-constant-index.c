int many(int a, int b, int c, int d, int e, int f, int g) { return a + g; }
int main(void) {
    char local[9];
    many(0, 0, 0, 0, 0, 0, 0);
    return local[2147483647];
}
