int sum(int values[], int n) {
    int i, total = 0;
    for (i = 0; i < n; i++)
        total = total + values[i];
    return total;
}

int half(int n) {
    return n / 2;
}

int main(void) {
    int marks[4] = {10, 20, 24, 30};
    return half(sum(marks, 4));
}
