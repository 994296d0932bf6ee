//! The loops that the optimiser reshapes give what the interpreter gives, for every number of iterations.

use crate::support::ppjc;

const ENGINES: [&str; 12] = [
    "--jit",
    "--jit --cpu baseline",
    "--jit -O1",
    "--run",
    "--run -O2",
    "--run --checked",
    "--run -O2 --checked",
    "--run -O0 --target arm",
    "--run --target arm",
    "--run -O2 --target arm",
    "--run --checked --target arm",
    "--run -O2 --checked --target arm",
];

/// The bodies of `int f(int a[], int b[], char s[], char t[], int n, int k)`, which has `i`, `j`, `x` and `r` too.
const ON_VECTORS: &[&str] = &[
    "for (i = 0; i < n; i++) a[i] = b[i] * 3 - k;",
    "for (i = 1; i < n; i++) a[i] = (b[i - 1] + b[i] + b[i + 1]) / 4;",
    "for (i = 0; i < n; i++) a[i] = b[i + 1] % 8 + i * i;",
    "for (i = 0; i < n; i++) a[i + k] = a[i + 4] + 1;",
    "for (i = 0; i < n; i++) a[i + 4] = a[i] ^ k;",
    "for (i = n; i > 0; i--) a[i] = b[i - 1] + i;",
    "for (i = n - 1; i >= k; i--) a[i] = a[i] - b[i + 2];",
    "for (i = 0; i < n; i++) a[n - i] = b[i];",
    "for (i = 0, j = k; i != n; i++, j++) a[j] = b[i] + j;",
    "for (i = 0; i <= n; i++) r = r + a[i] * b[i];",
    "for (i = 0; i < n; i++) r = (r + (a[i] ^ i)) & 1023;",
    "for (i = 0; i < n; i++) { r = r ^ a[i]; x = x | b[i] & 4100; }",
    "for (i = 0; i < n; i++) { if (a[i] < r) r = a[i]; if (a[i] >= x) x = a[i]; }",
    "for (i = 0; i < n; i++) if (a[i] > 0 && b[i] < r) r = b[i];",
    "for (i = 0; i < n; i++) if (a[i] > k || b[i] == 0) r++; else r = r - 2;",
    "for (i = 0; i < n; i++) if (a[i] < 0) a[i] = -a[i];",
    "for (i = 0; i < n; i++) if (a[i] & 1) b[i + 1] = i; else b[i] = k;",
    "for (i = 0; i < n; i++) { if (a[i] & 2) continue; r = r + b[i]; }",
    "for (i = 0; i < n; i++) s[i] = (char)(t[i] + k);",
    "for (i = 0; i < n; i++) s[i] = (char)(t[i] * 5 / 4 + i);",
    "for (i = n; i > 0; i--) s[i] = t[i - 1];",
    "for (i = 0; i < n; i++) s[i] = t[n - i];",
    "for (i = 0; i < n; i++) if (s[i] >= 'a' && s[i] <= 200) s[i] = (char)(s[i] - 32);",
    "for (i = 0; i < n; i++) r = r + (s[i] != t[i]) - (s[i] < 9);",
    "for (i = 0; i < n; i++) r = r + s[i] - t[i];",
    "for (i = 0; i < n; i++) if (s[i] > r) r = s[i];",
    "for (i = 0; i < n; i++) { a[i] = s[i] - 128; t[i] = (char)b[i]; }",
    "for (i = 0; i < n; i++) a[i] = a[i] / 7 + a[i] % 1000 + (b[i] & 2147483647) / 3;",
    "for (i = 0; i < n; i++) s[i] = (char)((t[i] - 94) % 26 + s[i] / 10);",
    "for (i = 0; i < n / 2; i++) b[i] = a[2 * i] - a[2 * i + 1];",
    "for (i = 0; i < n; i = i + 2) r = r + (a[i] ^ b[i + 1]) + s[k];",
    "for (i = 0; i < n; i++) a[k] = a[k] + s[i];",
    "for (i = 0; i < n; i++) { x = b[i]; a[i] = x + 1; }",
    // These loops have another loop inside.
    "for (i = 0; i < n / 8; i++) { x = 0; for (j = 0; j < 20; j++) x = x + b[j] * a[j * 7 + i]; s[i] = (char)x; }",
    "if (k > 0) for (i = 0; i < n; i++) { x = i; for (j = 0; j < k; j++) x = x * 3 + b[i + j] + j; a[i] = x; }",
    "if (k > 0) for (i = n / 3; i > 0; i--) { x = 1; for (j = k; j > 0; j--) if (b[i + j * (n / 8)] > 0) x = x * 5; \
     r = r + x; } x = 0;",
    "for (i = 0; i < n; i++) { x = 1; for (j = 0; j < 40; j = j + 2) x = x * 3 ^ b[i]; a[i] = x; }",
    "for (i = 0; i < n; i++) { x = 0; for (j = -1; j < 2; j++) x = x + s[i + 1 + j] * b[j + 1]; a[i] = x / 3; }",
];

const OTHERS: &[&str] = &[
    "for (i = 0; i < n; i++) if (a[i] & 1) b[i] = i; else b[i + 1] = k;",
    "for (i = 1; i < n; i++) a[i] = a[i - 1] + b[i];",
    "for (i = 2; i < n; i++) a[i] = a[i - 1] - a[i - 2];",
    "for (i = 0; i < n; i++) { a[i] = i; r = r * 3 + b[i + 1] + b[i]; }",
    "for (i = 0; i < n; i++) { r = r + a[i]; b[i] = r; }",
    "for (i = 0; i < n; i++) if (a[i] < r) { r = a[i]; x = i; }",
    "for (i = 0; i < n; i++) if (a[i] > a[i + 1]) { x = a[i]; a[i] = a[i + 1]; a[i + 1] = x; }",
    "for (i = n; i > 0 && a[i - 1] > k; i--) a[i] = a[i - 1];",
    "for (i = 0; i < n / 8; i++) r = r + a[i * k + 1] * b[7 * i];",
    "for (i = k; i < n; i = i + 3) a[i + 1] = b[i];",
    "for (i = 0; i < n; i = i + k + 1) s[i] = (char)i;",
    // One loop's counter is the bound of the next, and both are unrolled.
    "for (j = k & 3; j < 39; j = j + 2) a[j] = j; \
     for (i = k; i < j; i = i + 2) { a[i] = i + (k < b[i]); if (i > k) a[i] = (a[i] >= n) + b[i + k] / 3; }",
    "for (i = n; i >= k; i = i - 2) r = r * 5 + a[i];",
    "for (i = n; i >= k; i--) r = r * 5 + i;",
    "for (i = 0; i < 1073741830; i++) { if (i >= n) break; r = r * 3 + a[i]; }",
    "for (i = k - 2147483647, j = -2147483647 - 1; i >= j; i--) if (r++ > n) break; x = i;",
    "for (i = k * 3 - 2147483647, j = -2147483647 - n % 2; i >= j; i = i - 2) if (r++ > n) break; x = i;",
    "for (i = 0; i < n; i++) { x = 0; for (j = 0; j < 20; j++) x = x * 3 + a[i + j / 8]; a[i + 1] = x; }",
    "for (i = 0; i < n / 8; i++) { x = 0; for (j = 0; j < 20; j++) x = x + b[j] * a[j * 7 + i]; b[i + 9] = x; }",
    "for (i = 9; i < n; i++) { x = 0; for (j = 0; j < (k & 7) + 2; j++) x = x * 3 + a[i - j]; a[i] = x; }",
    "for (i = 0; i < n / 8; i++) for (j = 0; j < 20; j++) r = r * 3 + a[j * 7 + i];",
    "for (i = 0; i < n / 8; i++) for (j = 0; j < 20; j++) a[j * 3 + i] = a[j * 3 + i] * 3 + j;",
    "for (i = 0; i < n / 8; i++) { x = 0; for (j = 0; j <= i; j++) x = x * 3 + b[j * 7 + i]; a[i] = x; }",
    "for (i = 0; i < n / 8; i++) for (j = 0; j < n; j++) if (j == 0) a[j] = i; else a[j] = a[j - 1] * 3 + b[j];",
    "for (i = 0; i < n; i++) { a[k] = a[k] * 3 + b[i]; r = r + a[i] / (k + 1) - a[i] % (k + 1); }",
    "for (i = 0; i < n; i++) { j = s[i] % 17; if (j == 0) r++; else if (j == 1) r = r * 3; else if (j == 2) x--; \
     else if (j == 3) x++; else if (j == 4) r = r + x; else if (j == 5) r = -r; else if (j == 6) x = r; \
     else if (j == 8) r = ~r; else if (j == 9) x = -x; else if (j == 10) r = r ^ i; else if (j == 11) x = i; \
     else if (j == 13) r = r - x; else if (j == 15) x = x * 5; else r--; }",
    "for (i = 0; i < n; i++) { j = s[i] % 11 - 2; if (j == 0) r++; else if (j == 1) r = r * 3; else if (j == 2) x--; \
     else if (j == 4 || j == 5) x = x + r; else if (j == 7) r = r ^ x; \
     else if (j == -2) x = 1; else if (j == 8) r = -r; else r--; }",
];

/// Makes a program that calls `f` with every `n` up to `most`, both with separate arrays and with the same array twice.
fn program(body: &str, most: u32) -> String {
    format!(
        "int p[160], q[160], seed = 1; char u[160], v[160];
int f(int a[], int b[], char s[], char t[], int n, int k) {{ int i, j = 0, r = 3, x = 0; int room[2] = {{0}};
{body}
return r + x * 7 + i + room[j & 1]; }}
int main(void) {{ int n, i, sum = 0, w[160]; char y[160];
for (n = 0; n <= {most}; n++) {{
for (i = 0; i < 160; i++) {{ seed = seed * 69069 + 1; p[i] = seed; w[i] = q[i] = seed / 65536 % 9;
u[i] = (char)(seed / 4096); y[i] = v[i] = (char)(u[i] + (seed < 0)); }}
sum = sum * 31 + f(p, w, u, y, n, n % 7) + f(q, q, v, v, n, n % 5);
for (i = 0; i < 160; i++) sum = sum * 33 + p[i] + q[i] + w[i] + u[i] + v[i] + y[i]; }}
return sum; }}"
    )
}

#[test]
fn every_remainder_and_overlap_gives_the_interpreters_result() {
    for body in ON_VECTORS.iter().chain(OTHERS) {
        let source = program(body, 150);
        let expected = ppjc("--interpret -", &source).ok();
        ENGINES
            .iter()
            .for_each(|engine| assert_eq!(ppjc(&format!("{engine} -"), &source).ok(), expected, "{engine} {body}"));
    }
}

#[test]
fn a_bad_index_in_the_last_iteration_keeps_its_line_and_its_value() {
    let mut faults = 0;
    for body in ON_VECTORS.iter().chain(OTHERS) {
        let source = program(body, 170);
        let expected = ppjc("--interpret -", &source);
        faults += u32::from(expected.status == 3);
        for engine in ["--jit", "--run -O2 --checked", "--run -O2 --checked --target arm"] {
            let run = ppjc(&format!("{engine} -"), &source);
            assert_eq!((&run.stdout, &run.stderr), (&expected.stdout, &expected.stderr), "{engine} {body}");
        }
    }
    assert!(faults > 35, "{faults}");
}

#[test]
fn a_fault_ends_a_loop_whose_bound_is_far_past_its_array() {
    for divide in ["9 / d--", "ninth(d--)"] {
        let source = format!(
            "int a[8], n = 1073741826; int ninth(int d) {{ return 9 / d; }}
             int main(void) {{ int i, d = 5; n++; for (i = 0; i < n; i++) a[i] = {divide}; return 0; }}"
        );
        ENGINES.iter().for_each(|engine| ppjc(&format!("{engine} -"), &source).fails(3, "division by zero"));
    }
}

#[test]
fn the_loops_that_can_be_are_vectorised() {
    let has_vector_loop = |body: &str| {
        // A large array keeps `f` from being inlined into `main`, whose own loops do not count.
        let clif = ppjc("--emit clif --max-array 5000 -", program(body, 150).replace("room[2]", "room[5000]")).ok();
        let f = clif.split("; main is").next().unwrap();
        f.lines().any(|line| {
            line.trim_start().starts_with("block") && ["i32x4", "i16x8", "i8x16"].iter().any(|ty| line.contains(ty))
        }) || f.contains(" notrap v")
    };
    let missed: Vec<_> = ON_VECTORS.iter().filter(|body| !has_vector_loop(body)).collect();
    let unexpected: Vec<_> = OTHERS.iter().filter(|body| has_vector_loop(body)).collect();
    assert_eq!((missed, unexpected), (vec![], vec![]));
}

#[test]
fn a_division_by_a_constant_is_exact_natively() {
    let divisors = (2..40).chain([100, 255, 641, 1000, 65_536, 1_000_000_007, 1 << 30, (1 << 30) + 1, i32::MAX]);
    let checks: String = divisors
        .map(|d| {
            format!(
                "d = {d} + zero; for (j = -2; j < 3; j++) {{ x = edge / d * d + j; y = x & 2147483647;
                 wrong = wrong + (x / {d} != x / d) + (x % {d} != x % d)
                     + (y / {d} != y / d) + (y % {d} != y % d); }}\n"
            )
        })
        .collect();
    let source = format!(
        "int zero, edges[6] = {{0, 77, -1234567, 1073741824, 2147483647, -2147483647 - 1}};
         int main(void) {{ int i, j, d, x, y, edge, wrong = 0; zero = edges[0];
         for (i = 0; i < 6; i++) {{ edge = edges[i]; {checks} }} return wrong; }}"
    );
    assert_eq!(ppjc("--jit -", source).ok(), "0\n");
}

#[test]
fn a_division_by_a_constant_is_exact_on_vectors() {
    // The mask and the offset give the dividend a range, on which the way to divide depends.
    let ranges = [(-1, 0), (i32::MAX, 0), (255, 0), (255, 94), (4095, 4095), (32_767, 0), (65_535, 32_768)];
    for (mask, offset) in ranges {
        let divisors = [2, 3, 5, 6, 7, 10, 16, 26, 100, 641, 10_007, 65_521, (1 << 30) + 1, i32::MAX];
        let function = |d: i32| {
            let x = format!("((a[i] & {mask}) - {offset})");
            format!(
                "int f{d}(int d) {{ int i, wrong = 0;
                 for (i = 0; i < 1024; i++) {{ q[i] = {x} / {d}; r[i] = {x} % {d}; }}
                 for (i = 0; i < 1024; i++) wrong = wrong + (q[i] != {x} / d) + (r[i] != {x} % d); return wrong; }}"
            )
        };
        let (functions, calls) =
            (divisors.map(function).concat(), divisors.map(|d| format!("+ f{d}({d} + zero)")).concat());
        let source = format!(
            "int a[1024], q[1024], r[1024], zero; {functions} int main(void) {{ int i, k, wrong = 0; zero = a[0];
             for (k = -33; k < 33; k++) {{
             for (i = 0; i < 1024; i++)
                 a[i] = k * 1024 + i + (k == 32) * (2147483647 - 33000) + (k == -33) * i * 4099999;
             wrong = wrong {calls}; }} return wrong; }}"
        );
        assert!(ppjc("--emit clif -", &source).ok().contains("i32x4"));
        assert_eq!(ppjc("--jit -", source).ok(), "0\n", "{mask} {offset}");
    }
}

#[test]
fn indices_that_wrap_around_the_whole_range_do_not_fool_the_guard_of_a_nest() {
    let elements: String = (0..9).rev().map(|n| format!(" + a[i * 32767 + j * 32767 + {}]", n * 32_000)).collect();
    let source = format!(
        "int a[64] = {{0}}, g = 32768; int main(void) {{ int i, j, x, r = 0, n = g++; if (n < 1) return 0;
         for (i = 0; i < n; i++) {{ x = i; for (j = 0; j < n; j++) x = (x * 3 ^ j) + 0 * (0 {elements}); r = r + x; }}
         return r; }}"
    );
    ppjc("--jit -", source).fails(3, "index 256000 is out of bounds");
}

#[test]
fn a_recursion_that_is_inlined_gives_the_same_value_and_the_same_fault() {
    let functions = [
        "int f(int n, int k) { if (k == 0 || k >= n) return 1; return f(n - 1, k - 1) * 2 + f(n - 1, k); }",
        "int f(int n, int k) { if (k < 0 || a[n] == 7) return k; a[n]++; return f(n + 1, k - 1) - f(n, k - 2); }",
        "int f(int n, int k) { if (100 / n < k) { g++; return g; } g = g * 3; \
         return f(n - 1, k + 9) ^ f(n + 7, k + 1); }",
        "int f(int n, int k) { while (n > 0) { if (k > 9) return g; g = g + f(n - 2, k + 1); n--; } return k; }",
    ];
    let mut faults = 0;
    for (function, (n, k)) in
        functions.iter().flat_map(|function| [(9, 4), (14, 9), (2, 1)].map(|pair| (function, pair)))
    {
        let source = format!("int a[16], g = 1;\n{function}\nint main(void) {{ return f({n}, {k}) + g + a[3]; }}");
        let (expected, run) = (ppjc("--interpret -", &source), ppjc("--jit -", &source));
        assert_eq!((&run.stdout, &run.stderr), (&expected.stdout, &expected.stderr), "{source}");
        faults += u32::from(expected.status == 3);
    }
    assert_eq!(faults, 2);
}

#[test]
fn frisc_loops_read_well() {
    let source = "int g[64];
void spread(int from[], int to[], int n) { int i; for (i = 1; i < n; i++) to[i] = from[i - 1] + from[i] + from[i]; }
int column(int y[], int n, int j) { int k, s = 0; for (k = 0; k < n; k++) s = s + y[k * n + j]; return s; }
int down(int i, int low) { int s = 0; for (; i >= low; i--) s = s + i; return s; }
int twos(int i, int low) { int s = 0; for (; i >= low; i = i - 2) s = s + i; return s; }
int above(int a[], int n, int x) { int i, c = 0; for (i = 0; i < n; i++) if (a[i] > x) c++; return c; }
int differ(const char s[], const char t[]) { return s[0] != t[0]; }
int pick(int x) { if (x == 1) return 7; if (x == 2) return 4; if (x == 3) return 9; if (x == 5) return 2;
if (x == 6) return 8; return 0; }
int main(void) { spread(g, g, 9); return column(g, 8, 1) + down(9, 2) + above(g, 9, 0)
+ differ(\"a\", \"b\") + pick(3) + twos(9, 2); }";
    let assembly = ppjc("-o - -", source).ok();
    let functions =
        assembly.lines().skip_while(|line| !line.starts_with("F_")).take_while(|line| !line.starts_with("F_main"));
    insta::assert_snapshot!(functions.filter(|line| !line.starts_with(';')).collect::<Vec<_>>().join("\n"));
}

#[test]
fn an_interchanged_nest_may_store_at_an_index_whose_inner_counters_cancel() {
    let source = "int y[1024], z[64]; int main(void) { int i, j, k, m, s; for (i = 0; i < 1024; i++) y[i] = i * i; \
                  for (j = 0; j < 32; j++) { s = 0; m = 1000000000; \
                  for (k = 0; k < 32; k++) { s = s * 3 + y[k * 32 + j]; m++; } z[j + m - k - 1000000000] = s; } \
                  return z[y[3]] + z[20]; }";
    for engine in ENGINES {
        assert_eq!(ppjc(&format!("{engine} -"), source).ok(), "1025772352\n", "{engine}");
    }
}
