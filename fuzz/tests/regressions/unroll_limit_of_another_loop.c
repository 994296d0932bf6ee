int p[64], q[64];
int f(int a[], int b[], int n, int k) {
    int i, j, room[2] = {0};
    for (j = k & 3; j < 39; j = j + 2) a[j] = j;
    for (i = k; i < j; i = i + 2) {
        a[i] = i + (k < b[i]);
        if (i > k) a[i] = (a[i] >= n) + b[i + k] / 3;
    }
    return i + room[j & 1];
}
int main(void) {
    int n, sum = 0;
    for (n = 0; n < 9; n++) sum = sum + f(p, q, n, n % 7) + f(q, q, n, n % 5) + p[20] + q[21];
    return sum;
}
