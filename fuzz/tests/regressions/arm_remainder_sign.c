int g8;
int main(void) {
    return 1 % (g8 - 4);
}
