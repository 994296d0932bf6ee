int main(void) {
    int a14[8] = {-3 % 'a'};
    return a14[0];
}
