/* Sorts eleven numbers and gives their median. Returns 38. */
void sort(int items[], int spare[], int low, int high) {
    int middle = (low + high) / 2, left = low, right = middle, i;
    if (high - low < 2) return;
    sort(items, spare, low, middle);
    sort(items, spare, middle, high);
    for (i = low; i < high; i++) {
        if (right == high || left < middle && items[left] <= items[right]) spare[i] = items[left++];
        else spare[i] = items[right++];
    }
    for (i = low; i < high; i++) items[i] = spare[i];
}

int main(void) {
    int items[11] = {38, 27, 43, 3, 9, 82, 10, 64, -5, 51, 99}, spare[11] = {0};
    sort(items, spare, 0, 11);
    return items[5];
}
