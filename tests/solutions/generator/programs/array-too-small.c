int squares[8];
int scale = 3;

void fill(void) {
    int i;
    for (i = 0; i < 8; i++)
        squares[i] = i * i;
}

int scaled(int i) {
    return squares[i] * scale;
}

int main(void) {
    fill();
    return scaled(5);
}
