/* Filters random images with a 5 by 5 blur and a 3 by 3 sharpening kernel, then pools the largest of each 2
   by 2 block. */
const int ROUNDS = 8;

int image[307200], blurred[307200];
int blur[25] = {1, 4, 6, 4, 1, 4, 16, 24, 16, 4, 6, 24, 36, 24, 6, 4, 16, 24, 16, 4, 1, 4, 6, 4, 1};
int sharpen[9] = {-1, -2, -1, -2, 16, -2, -1, -2, -1};
int width, height;
int seed = 471;

int next_random(void) {
    seed = seed * 1664525 + 1013904223;
    return (seed & 0x7fffffff) / 65536;
}

int max(int a, int b) {
    if (a > b) return a;
    return b;
}

int clamp(int x, int low, int high) {
    if (x < low) return low;
    if (x > high) return high;
    return x;
}

int pixel(int p[], int row, int column) {
    if (row < 0 || row >= height || column < 0 || column >= width) return 0;
    return p[row * width + column];
}

void convolve(int in[], int out[], int kernel[], int size, int divisor) {
    int row, column, i, j;
    for (row = 0; row < height; row++) {
        for (column = 0; column < width; column++) {
            int total = 0;
            for (i = 0; i < size; i++)
                for (j = 0; j < size; j++)
                    total = total + kernel[i * size + j] * pixel(in, row + i - size / 2, column + j - size / 2);
            out[row * width + column] = clamp(total / divisor, 0, 255);
        }
    }
}

int pool(int p[]) {
    int row, column, total = 0;
    for (row = 0; row < height; row = row + 2) {
        for (column = 0; column < width; column = column + 2) {
            int upper = max(pixel(p, row, column), pixel(p, row, column + 1));
            int lower = max(pixel(p, row + 1, column), pixel(p, row + 1, column + 1));
            total = total * 31 + max(upper, lower);
        }
    }
    return total;
}

int main(void) {
    int round, i, sum = 0;
    for (round = 0; round < ROUNDS; round++) {
        width = 600 + next_random() % 41;
        height = 440 + next_random() % 41;
        for (i = 0; i < width * height; i++) image[i] = next_random() % 256;
        convolve(image, blurred, blur, 5, 256);
        convolve(blurred, image, sharpen, 3, 4);
        sum = sum * 31 + pool(image);
    }
    return sum;
}
