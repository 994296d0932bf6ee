int squares[40];
char word[4] = "abc";
int sum(int a[], int n) {
    int i, total = 0;
    for (i = 0; i < n; i++) total = total + a[i];
    return total;
}
int main(void) {
    int i;
    for (i = 0; i < 40; i++) squares[i] = i * i - 100;
    return sum(squares, 40) / 7 + word[2] % -5;
}
