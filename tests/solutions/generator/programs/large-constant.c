int population(void) {
    return 3871833;
}

int thousands(int n) {
    return n / 1000;
}

int main(void) {
    int people = population();
    return thousands(people);
}
