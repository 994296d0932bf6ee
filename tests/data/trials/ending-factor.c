// Right value: 110.
int a[64];
int f(int i, int n) { int s = 0;
  for (; i < n; i = i + 4) { if (a[i * 1073741825]) return s + 100; s++; }
  return s; }
int g[2] = {-1073741823, 20};
int main(void) { a[41] = 1; return f(g[0], g[1] & 31); }
