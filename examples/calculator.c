/* Evaluates an expression by recursive descent. Returns 57. */
const char text[32] = "2*(3+4)*5-120/(4+5)";
int at = 0;

int sum(void);

int factor(void) {
    int value = 0;
    if (text[at] == '(') {
        at++;
        value = sum();
        at++;
        return value;
    }
    while (text[at] >= '0' && text[at] <= '9') value = 10 * value + text[at++] - '0';
    return value;
}

int product(void) {
    int value = factor();
    while (text[at] == '*' || text[at] == '/') {
        if (text[at++] == '*') value = value * factor();
        else value = value / factor();
    }
    return value;
}

int sum(void) {
    int value = product();
    while (text[at] == '+' || text[at] == '-') {
        if (text[at++] == '+') value = value + product();
        else value = value - product();
    }
    return value;
}

int main(void) {
    return sum();
}
