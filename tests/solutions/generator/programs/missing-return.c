int total = 0;

void add(int n) {
    total = total + n;
}

int bonus(void) {
    total = total + 100;
    return total;
}

int main(void) {
    add(5);
    add(7);
    return bonus();
}
