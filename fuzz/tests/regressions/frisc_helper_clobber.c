int g4, g5;
int main(void) {
    int s;
    return s + g5 * g4;
}
