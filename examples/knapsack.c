/* The most value that fits in a sack of 50, by dynamic programming. Returns 260. */
const int weights[5] = {10, 20, 30, 25, 5};
const int values[5] = {60, 100, 120, 110, 50};

int main(void) {
    int best[51] = {0};
    int item, room;
    for (item = 0; item < 5; item++) {
        for (room = 50; room >= weights[item]; room--) {
            int with = best[room - weights[item]] + values[item];
            if (with > best[room]) best[room] = with;
        }
    }
    return best[50];
}
