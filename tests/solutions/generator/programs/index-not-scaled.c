int primes[5] = {2, 3, 5, 7, 11};

int prime(int i) {
    return primes[i];
}

int sum(int n) {
    int i, total = 0;
    for (i = 0; i < n; i++)
        total = total + prime(i);
    return total;
}

int main(void) {
    return sum(5);
}
