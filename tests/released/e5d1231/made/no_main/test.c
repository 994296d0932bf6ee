void main(void) {
    return;
}
