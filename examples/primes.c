/* Counts the primes below 1000 with the sieve of Eratosthenes. Returns 168. */
int main(void) {
    char crossed[1000] = {'\0'};
    int n, multiple, count = 0;
    for (n = 2; n < 1000; n++) {
        if (crossed[n]) continue;
        count++;
        for (multiple = n * n; multiple < 1000; multiple = multiple + n) crossed[multiple] = 'x';
    }
    return count;
}
