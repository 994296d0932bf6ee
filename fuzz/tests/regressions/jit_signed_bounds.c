int a7[2];
int main(void) {
    int v10 = 5, v11 = a7[v10 % 3];
    ;
}
