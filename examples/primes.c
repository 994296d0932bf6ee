/* Counts the primes below 1000 with the sieve
   of Eratosthenes. Returns 168. */
int main(void) {
    char crossed[1000] = {'\0'};
    int n, k, count = 0;
    for (n = 2; n < 1000; n++) {
        if (crossed[n]) continue;
        count++;
        for (k = n * n; k < 1000; k = k + n)
            crossed[k] = 'x';
    }
    return count;
}
