// Right value: 140.
int a[64];
int f(int i, int k, int n) { int s = 0;
  for (; i < n; i++, k = k + 4) { if (a[i + k * 1073741824]) return s + 100; s++; }
  return s; }
int g[3] = {-1073741823, 1, 20};
int main(void) { a[41] = 1; return f(g[0], g[1], g[2] & 31); }
