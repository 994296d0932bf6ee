char g4 = (char)-1;
int main(void) {
    return g4;
}
