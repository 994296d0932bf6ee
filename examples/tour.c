int data[6] = {3, 1, 4, 1, 5, 9};
int key = 2;
int main(void) { // Returns 27.
    int i = 0, sum = 0;
    while (i < 6) {
        sum = sum + (data[i] ^ (key + 1));
        i++;
    }
    return sum;
}
