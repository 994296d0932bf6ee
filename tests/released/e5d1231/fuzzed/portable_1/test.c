int main(void) {
    int k;
    for (k = 0; k < 4; k++) ;
    return 0;
}
// ppjc fuzz: seed 1, shrunk
