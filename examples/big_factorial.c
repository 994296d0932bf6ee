/* Adds up the 158 digits of 100!, kept one in each char. Returns 648. */
int main(void) {
    char digits[160] = {(char)1};
    int length = 1, n, i, sum = 0;
    for (n = 2; n <= 100; n++) {
        int carry = 0;
        for (i = 0; i < length || carry > 0; i++) {
            carry = carry + digits[i] * n;
            digits[i] = (char)(carry % 10);
            carry = carry / 10;
        }
        length = i;
    }
    for (i = 0; i < length; i++) sum = sum + digits[i];
    return sum;
}
