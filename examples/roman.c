/* Reads a Roman numeral. Returns 1994. */
int digit(char letter) {
    const char letters[8] = "IVXLCDM";
    const int values[7] = {1, 5, 10, 50, 100, 500, 1000};
    int i;
    for (i = 0; i < 7; i++) {
        if (letters[i] == letter) return values[i];
    }
    return 0;
}

int read(const char numeral[]) {
    int i, total = 0;
    for (i = 0; numeral[i]; i++) {
        if (digit(numeral[i]) < digit(numeral[i + 1])) total = total - digit(numeral[i]);
        else total = total + digit(numeral[i]);
    }
    return total;
}

int main(void) {
    return read("MCMXCIV");
}
