//! Programs that strain what ARM's instructions can reach, and what its memory can hold.

use crate::course_tools::{Trial, assert_all_pass};
use crate::support::{CHECKED_ENGINES, ENGINES, ppjc};

/// Each level must give the interpreter's result, with and without checks, and so must the course's tools.
#[track_caller]
fn assert_runs(source: String) {
    let expected = ppjc("--interpret -", &source).ok();
    for engine in ENGINES.into_iter().chain(CHECKED_ENGINES).filter(|engine| engine.contains("--target arm")) {
        assert_eq!(ppjc(&format!("{engine} --verify -"), &source).ok(), expected, "{engine}");
    }
    assert_all_pass(&[Trial { name: "the program".to_owned(), source, expected }]);
}

/// A different number for each `n`, with bits in all four bytes, so that no instruction can hold it.
fn large(n: u32) -> u32 {
    (n.wrapping_mul(2_654_435_761) >> 1) | 0x0101_0101
}

fn arrays(count: u32) -> String {
    (0..count).map(|n| format!("int a{n}[1024];")).collect()
}

/// A load reaches only 4 KiB to its pool. The first function has no jump that a pool could hide behind.
#[test]
fn a_huge_function_reaches_its_constants() {
    let straight: String = (0..1_200).map(|n| format!("x = (x ^ {}) + g;\n", large(n))).collect();
    let branching: String = (0..400).map(|n| format!("if (x & {}) x = x + {};\n", 1 << (n % 9), large(n))).collect();
    let chain: String = (0..300).map(|n| format!("if (i == {n}) x = x * 3 + {}; else\n", large(n))).collect();
    for body in [straight, branching, chain + "x++;"] {
        assert_runs(format!(
            "int g; int main(void) {{ int i, x = ++g; for (i = 0; i < 310; i = i + 7) {{ g++; {body} }} return x; }}"
        ));
    }
}

/// An offset has 12 bits. The scalars, the later arrays and the arguments on the stack all lie beyond that.
#[test]
fn a_huge_frame_reaches_its_locals_and_its_arguments() {
    let parameters =
        "int a, int b, int c, int d, int e, char f, int p[], int q, int r, int s, int t, int u, int v, int w";
    assert_runs(format!(
        "int seed = 3;
         int deep({parameters}) {{
             int first = a + w; {} char text[1001]; int i, last = b - v;
             for (i = 0; i < 1024; i++) {{ a0[i] = i + c; a3[i] = i * d; a5[i] = p[i & 3] - e; text[i % 1001] = (char)(i & 63); }}
             if (a > 0) last = last + deep(a - 1, w, v, u, t, text[a], a3, s, r, q, f, e, d, c);
             w++;
             return first + last + a0[q & 1023] + a3[1023] + a5[r & 1023] + text[1000] + f + s * t - u + v * w + p[2];
         }}
         int main(void) {{ int p[4] = {{5, 6, 7, 8}}; seed++;
             return deep(seed - 2, 2, 3, 4, seed, 'a', p, 700, 900, 9, 10, 11, 12, seed * 5); }}",
        arrays(6)
    ));
}

#[test]
fn globals_may_take_150_kib() {
    let calls: String = (0..38).map(|n| format!("fill(a{n}, {n});")).collect();
    let sum: String = (0..38).map(|n| format!("x = x * 3 + a{n}[0] + a{n}[1023] + a{n}[x & 1023];")).collect();
    assert_runs(format!(
        "int before = 5; {} int after; char text[4] = \"abc\";
         void fill(int a[], int n) {{ int i; for (i = 0; i < 1024; i++) a[i] = a[i] + i * n + after++; }}
         int main(void) {{ int x = before; {calls} {sum} return x + after + text[2]; }}",
        arrays(38)
    ));
}

/// The course's stack has less than 64 KiB, and this takes more at `-O0`.
#[test]
fn a_recursion_may_go_deep() {
    assert_runs(
        "int f(int n) { if (n == 0) return 0; return n - f(n - 1) / 2; } int main(void) { return f(5000); }".into(),
    );
}

#[test]
fn a_program_that_cannot_fit_is_refused_when_it_is_compiled() {
    let statements = "if (x & 1) x = x + 3; x = x ^ g;\n".repeat(50_000);
    for source in [
        format!("{} int main(void) {{ return 0; }}", arrays(48)),
        format!("int main(void) {{ {} return a47[5]; }}", arrays(48)),
        format!(
            "{} int g; int main(void) {{ int b[1024]; {} {} return b[g]; }}",
            arrays(25),
            arrays(25),
            (0..25).map(|n| format!("a{n}[g] = {n}; b[g] = b[g] + a{n}[++g];")).collect::<String>()
        ),
        format!("int g; int main(void) {{ int x = ++g; {statements} return x; }}"),
    ] {
        for level in ["-O0", "-O1", "-O2"] {
            ppjc(&format!("--target arm {level} -o - -"), &source).fails(1, "--jit has no such limit");
        }
    }
}
