//! What fits FRISC's or ARM's memory at `-O0` fits it at every level.

use crate::support::{ppjc, read, root};

const TARGETS: [&str; 2] = ["--target frisc", "--target arm"];

fn cycles(flags: &str, source: &str) -> u64 {
    let stderr = ppjc(&format!("--run --stats {flags} -"), source).stderr;
    stderr.lines().find_map(|line| line.strip_prefix("cycles: ")).expect(&stderr).parse().unwrap()
}

#[test]
fn the_trials_run_at_every_level() {
    for (name, expected) in
        [("frame-grows", "-10000\n"), ("values-across-a-call", "15000\n"), ("nested-loops", "461\n")]
    {
        let source = read(root().join(format!("tests/data/trials/{name}.c")));
        for level in ["-O0", "-O1", "-O2", "-O2 --checked"] {
            assert_eq!(ppjc(&format!("--run {level} -"), &source).ok(), expected, "{name} {level}");
        }
        // The test before an unrolled loop costs more than unrolling saves in an iteration or two.
        assert!(cycles("-O2", &source) <= cycles("-O1", &source) + 20, "{name}");
    }
}

/// Each `f` recurses `n` deep. Some keep little at `-O0` through that call, and much more elsewhere.
const RECURSIONS: [&str; 7] = [
    "int f(int n) { if (n == 0) return 0; \
     if (n < 0) return f(0) + (f(0) + (f(0) + (f(0) + (f(0) + f(0))))); return f(n - 1) - 1; }",
    "int f(int n) { if (n == 0) return 0; a[(n + 1) & 7]++; a[(n * 3) & 7]++; f(n - 1); \
     return a[(n + 1) & 7] - a[(n * 3) & 7]; }",
    "int f(int n) { int i; if (n == 0) return 0; for (i = 0; i < 1; i++) { f(n - 1); \
     a[i] = (n ^ 5) + (n | 9) * (n & 77); } return n; }",
    "int h(int p, int q) { int r = p * q, s = p / (q | 1), t = r ^ s, u = t * p; \
         return r + s * t + u * (q % 7) - r * u; } \
     int f(int n) { if (n == 0) return 0; return f(n - 1) - h(n, a[1]); }",
    "int h(int n, int b, int c, int d, int e, int p, int q, int r, int s, int t) { if (n == 0) return 0; \
         return h(n - 1, t, b, c, d, e, p, q, r, s) - b - c - d - e - p - q - r - s - t - n; } \
     int f(int n) { return h(n, n, a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7]); }",
    "int h(int n, int b, int c, int d, int e, int p, int q, int r); int f(int n) { if (n <= 0) return 0; \
         if (n < -9) return f(0) * (f(0) + (f(0) + (f(0) + f(0)))); return n - h(n, 1, 2, 3, 4, 5, 6, n); } \
     int h(int n, int b, int c, int d, int e, int p, int q, int r) { return q - f(n - 1) + r; }",
    "int f(int n) { int room[3] = {1, 2, 3}; if (n == 0) return 0; \
     room[n % 3] = n / 3; f(n - 1); return room[n % 3] + n / 3; }",
];

#[test]
fn a_recursion_goes_as_deep_when_optimised() {
    let ways: Vec<String> =
        TARGETS.iter().flat_map(|target| [target.to_string(), format!("{target} --checked")]).collect();
    for (functions, flags) in RECURSIONS.iter().flat_map(|functions| ways.iter().map(move |flags| (functions, flags))) {
        let program = |depth: u32| format!("int a[8] = {{1, 2}}; {functions} int main(void) {{ return f({depth}); }}");
        let depths: Vec<u32> = (0..1 << 15).step_by(16).collect();
        let fitting =
            depths.partition_point(|&depth| ppjc(&format!("--run -O0 {flags} -"), program(depth)).status == 0);
        // The optimised helpers for multiplying and dividing take the room of this many levels.
        let source = program(depths[fitting - 1] - 160);
        let expected = ppjc("--interpret -", &source).ok();
        for level in ["-O1", "-O2"] {
            assert_eq!(ppjc(&format!("--run {level} {flags} -"), &source).ok(), expected, "{level} {flags} {source}");
            assert!(
                cycles(&format!("{level} {flags}"), &source) < cycles(&format!("-O0 {flags}"), &source),
                "{source}"
            );
        }
    }
}

#[test]
fn what_fits_only_as_stack_code_is_compiled_so() {
    let arrays: String = (0..63).map(|n| format!("int a{n}[1024];")).collect();
    let program = |last: &u32| format!("{arrays} int last[{last}], x = 7; int main(void) {{ return x++ * x / x; }}");
    let lengths: Vec<u32> = (1..=1024).collect();
    let source = program(&lengths[lengths.partition_point(|last| ppjc("--run -O0 -", program(last)).status == 0) - 1]);
    let run = ppjc("--run -O2 -", &source);
    assert!(run.stdout == "7\n" && run.stderr.contains("compiled at -O0, because at -O2 it would not fit"), "{run:?}");
    assert_eq!(ppjc("-O2 -o - -", &source).stdout, ppjc("-O0 -o - -", &source).ok());
}

#[test]
fn the_largest_data_that_fits_arm_as_stack_code_fits_at_every_level() {
    let program = |&words: &usize| {
        let arrays: String =
            (0..words).step_by(1024).map(|start| format!("int a{start}[{}];", (words - start).min(1024))).collect();
        format!("{arrays} int x = 7; int main(void) {{ a0[x] = x++; return a0[7] * x / x; }}")
    };
    let sizes: Vec<usize> = (1024..48 * 1024).collect();
    let fitting = sizes.partition_point(|words| ppjc("--run --target arm -O0 -", program(words)).status == 0);
    assert!(4 * sizes[fitting] > 185 * 1024, "only {} words fit", sizes[fitting]);
    for level in ["-O1", "-O2"] {
        assert_eq!(ppjc(&format!("--run --target arm {level} -"), program(&sizes[fitting - 1])).ok(), "7\n", "{level}");
    }
}
