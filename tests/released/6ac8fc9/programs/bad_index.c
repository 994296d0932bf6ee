int main(void) { int a[2] = {1, 2}; int i = 2; return a[i]; }
