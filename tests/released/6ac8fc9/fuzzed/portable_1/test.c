int main(void) {
    return 0;
}
// ppjc fuzz: seed 1, shrunk
