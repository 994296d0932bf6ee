int main(void) {
    ;
}
// ppjc fuzz: seed 1, shrunk
