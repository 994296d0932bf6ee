int stack[8];
int top = 0;

void push(int value) {
    stack[top++] = value;
}

int pop(void) {
    return stack[--top];
}

int main(void) {
    push(40);
    push(2);
    return pop() + 1;
}
