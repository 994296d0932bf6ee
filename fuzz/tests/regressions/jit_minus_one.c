int g2 = 7;
int g4 = g2 / (3 - 4), g5 = g4;
int main(void) {
    return g5;
}
