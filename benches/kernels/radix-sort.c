/* Sorts random numbers in place by their digits, from the highest, with a helper that finds a digit by
   repeated division. */
const int ROUNDS = 2;
const int BASE = 16;

int numbers[600000];
int count = 600000;
int seed = 693;

int next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return (seed & 0x7fffffff) / 65536;
}

int digit_at(int number, int position) {
    int i;
    for (i = 0; i < position; i++) number = number / BASE;
    return number % BASE;
}

int largest(int a[], int n) {
    int i, best = a[0];
    for (i = 1; i < n; i++)
        if (a[i] > best) best = a[i];
    return best;
}

int digit_count(int number) {
    int digits = 1;
    while (number >= BASE) {
        number = number / BASE;
        digits++;
    }
    return digits;
}

void radix_sort(int a[], int low, int high, int position) {
    int next[16], end[16];
    int i, bucket, at = low;
    if (position < 0 || high - low < 2) return;
    for (bucket = 0; bucket < BASE; bucket++) end[bucket] = 0;
    for (i = low; i < high; i++) end[digit_at(a[i], position)]++;
    for (bucket = 0; bucket < BASE; bucket++) {
        next[bucket] = at;
        at = at + end[bucket];
        end[bucket] = at;
    }
    for (bucket = 0; bucket < BASE; bucket++) {
        while (next[bucket] < end[bucket]) {
            int held = a[next[bucket]];
            while (digit_at(held, position) != bucket) {
                int place = next[digit_at(held, position)]++;
                int displaced = a[place];
                a[place] = held;
                held = displaced;
            }
            a[next[bucket]++] = held;
        }
    }
    for (bucket = 0; bucket < BASE; bucket++) {
        radix_sort(a, low, end[bucket], position - 1);
        low = end[bucket];
    }
}

int main(void) {
    int round, i, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        for (i = 0; i < count; i++) {
            int high = next_random();
            numbers[i] = high * 32768 + next_random();
        }
        radix_sort(numbers, 0, count, digit_count(largest(numbers, count)) - 1);
        for (i = 0; i < count; i++) {
            if (i > 0 && numbers[i - 1] > numbers[i]) return -1;
            sum = sum * 31 + numbers[i];
        }
    }
    return sum;
}
