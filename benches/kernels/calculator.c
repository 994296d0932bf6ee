/* Writes random arithmetic expressions in x, and evaluates each for many x with a stack of values and one of
   operators. */
const int ROUNDS = 1700;

char symbols[6] = "+-*/%";
char text[4096];
int values[256], operators[256];
int length, value_count = 0, operator_count = 0;
int seed = 656;

int next_random(void) {
    seed = seed * 1103515245 + 12345;
    return (seed & 0x7fffffff) / 65536;
}

void emit(int c) {
    text[length++] = (char)c;
}

void write_expression(int depth) {
    int i, bracketed = next_random() % 2;
    if (depth == 0) {
        if (next_random() % 3 == 0) emit('x');
        else for (i = next_random() % 3; i >= 0; i--) emit('0' + next_random() % 10);
        return;
    }
    if (bracketed) emit('(');
    write_expression(depth - 1);
    emit(symbols[next_random() % 5]);
    write_expression(depth - 1);
    if (bracketed) emit(')');
}

int is_digit(int c) {
    return c >= '0' && c <= '9';
}

int precedence(int op) {
    if (op == '+' || op == '-') return 1;
    if (op == '*' || op == '/' || op == '%') return 2;
    return 0;
}

int apply(int op, int a, int b) {
    if (op == '+') return a + b;
    if (op == '-') return a - b;
    if (op == '*') return a * b % 1000003;
    if (b == 0) return a;
    if (op == '/') return a / b;
    return a % b;
}

void push(int value) {
    values[value_count++] = value;
}

int pop(void) {
    return values[--value_count];
}

void reduce(int lowest) {
    while (operator_count > 0 && precedence(operators[operator_count - 1]) >= lowest) {
        int b = pop();
        int a = pop();
        push(apply(operators[--operator_count], a, b));
    }
}

int evaluate(char s[], int n, int x) {
    int at = 0;
    while (at < n) {
        int c = s[at++];
        if (is_digit(c)) {
            int number = c - '0';
            while (at < n && is_digit(s[at])) number = number * 10 + s[at++] - '0';
            push(number);
        } else if (c == 'x') {
            push(x);
        } else if (c == ')') {
            reduce(1);
            operator_count--;
        } else {
            if (c != '(') reduce(precedence(c));
            operators[operator_count++] = c;
        }
    }
    reduce(1);
    return pop();
}

int main(void) {
    int round, x, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        length = 0;
        write_expression(7);
        for (x = -20; x < 20; x++) sum = sum * 31 + evaluate(text, length, x);
    }
    return sum;
}
