int main(void) {
    int a12 = -'a';
    if (a12 + -2147483647 > 0) ;
    else return 1;
}
