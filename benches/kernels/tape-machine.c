/* An interpreter for a Brainfuck-like language. Its program multiplies pairs of input bytes and prints running sums. */
const int ROUNDS = 2500;

char program[100] = ",>,<[>[->+>+<<]>>[-<<+>>]<<<-]>[-]>.[->>+>+<<<]>>>[-<<<+>>>]<.[-]<<<<";
char tape[30000] = {(char)0}, output[16];
int partner[100];
int program_length, printed;
int seed = 619;

int next_random(void) {
    seed = seed * 214013 + 2531011;
    return (seed & 0x7fffffff) / 65536;
}

int length_of(char s[]) {
    int n = 0;
    while (s[n] != '\0') n++;
    return n;
}

void match_brackets(char code[], int n) {
    int open[100];
    int i, depth = 0;
    for (i = 0; i < n; i++) {
        if (code[i] == '[') {
            open[depth++] = i;
        } else if (code[i] == ']') {
            depth--;
            partner[i] = open[depth];
            partner[open[depth]] = i;
        }
    }
}

char read_byte(void) {
    return (char)(next_random() % 80);
}

void write_byte(char c) {
    output[printed++] = c;
}

int run(char code[], int n) {
    int pc = 0, head = 0, steps = 0;
    while (pc < n) {
        char op = code[pc];
        if (op == '>') {
            head++;
        } else if (op == '<') {
            head--;
        } else if (op == '+') {
            tape[head]++;
        } else if (op == '-') {
            tape[head]--;
        } else if (op == '[') {
            if (tape[head] == 0) pc = partner[pc];
        } else if (op == ']') {
            if (tape[head] != 0) pc = partner[pc];
        } else if (op == '.') {
            write_byte(tape[head]);
        } else if (op == ',') {
            tape[head] = read_byte();
        }
        pc++;
        steps++;
    }
    return steps;
}

int main(void) {
    int round, i, sum = 0;
    program_length = length_of(program);
    match_brackets(program, program_length);
    for (round = 0; round < ROUNDS; round++) {
        printed = 0;
        sum = sum + run(program, program_length);
        for (i = 0; i < printed; i++) sum = sum * 31 + output[i];
    }
    return sum;
}
