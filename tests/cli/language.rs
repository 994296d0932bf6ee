//! What ppjC programs compute, on every engine. The rows follow `docs/language.md`.

use crate::support::{CHECKED_ENGINES, ENGINES, entries, ppjc, read, root};

/// Values that no optimiser can know: `id` is recursive, and reads a global that changes.
const OPAQUE: &str = "int calls = 0; int id(int x) { if (calls++ < 0) return id(x) + id(x); return x; }\n";

#[track_caller]
fn returns(source: &str, expected: i32) {
    for engine in ENGINES.into_iter().chain(CHECKED_ENGINES) {
        assert_eq!(ppjc(&format!("{engine} -"), source).ok(), format!("{expected}\n"), "{engine}\n{source}");
    }
}

/// Each `[x]` is tried as a literal, which may be folded, and as a value known only at run time.
#[track_caller]
fn computes(expression: &str, expected: i32) {
    for open in ["(", "id("] {
        let expression = expression
            .replace('[', open)
            .replace(']', ")")
            .replace("MIN", "(-2147483647 - 1)")
            .replace("MAX", "2147483647");
        returns(&format!("{OPAQUE}int main(void) {{ return {expression}; }}"), expected);
    }
}

#[track_caller]
fn body(statements: &str, expected: i32) {
    returns(&format!("{OPAQUE}int main(void) {{ {statements} }}"), expected);
}

#[test]
fn arithmetic_wraps() {
    computes("[MAX] + [1]", i32::MIN);
    computes("[MIN] - [1]", i32::MAX);
    computes("[65536] * [65537]", 65536);
    computes("[-3] * [-5] * [MIN + 1]", i32::MIN + 15);
    computes("-[MIN]", i32::MIN);
    body("int x = 2147483647, y = -x - 1; x++; --y; return (x == -2147483647 - 1) + 2 * (y == 2147483647);", 3);
}

#[test]
fn a_char_is_its_low_eight_bits() {
    computes("(char)[300] + (char)[-1]", 44 + 255);
    body(
        "char c = (char)255, d = '\\0', a[1] = {(char)255}; int old = a[0]++; c++; \
         --d; return c + d * 1000 + a[0] + old;",
        255_255,
    );
}

#[test]
fn division_is_as_in_c99() {
    for (a, b) in [(7, 2), (-7, 2), (7, -2), (-7, -2), (-100, 7), (i32::MAX, 10), (-i32::MAX, 3)] {
        computes(&format!("[{a}] / [{b}] * 16 + [{a}] % {b}"), (a / b).wrapping_mul(16).wrapping_add(a % b));
    }
    computes("[MIN] / [-1]", i32::MIN);
    computes("[MIN] / -1", i32::MIN);
    computes("[MIN] % [-1]", 0);
    computes("[MIN] / [MIN] + [5] / [MIN] + [5] % [MIN]", 6);
}

#[test]
fn comparisons_with_int_min_are_right() {
    computes(
        "([5] > [MIN]) + 2 * ([MIN] < [5]) + 4 * ([MIN] >= [MIN]) + 8 * ([0] <= [MIN]) \
         + 16 * ([-1] < MIN) + 32 * (MIN < [MAX])",
        39,
    );
}

#[test]
fn evaluation_goes_left_to_right() {
    let log = "int log = 0; int f(int d) { log = log * 10 + d; return d; } int g(int a, int b) { return 0; }";
    returns(
        &format!("{log} int main(void) {{ int a[9]; f(1) + f(2) * f(3); g(f(4), f(5)); a[f(6)] = f(7); return log; }}"),
        1234567,
    );
    body("int x = 1; return x + (x = 10) + x;", 21);
    body("int a[3] = {0}, i = 0; a[i++] = i++ + 5; return a[0] * 10 + i;", 62);
    returns("int x = 1; int f(void) { x = 10; return 0; } int main(void) { return x + f() + x; }", 11);
}

#[test]
fn a_scalar_without_a_value_is_zero_each_time() {
    body(
        "int i, sum; for (i = 0; i < 3; i++) { int fresh, own = own + 2; \
         sum = sum + fresh + own; fresh = 7; own = 9; } return sum;",
        6,
    );
    returns("int g; char c; int main(void) { return g + c; }", 0);
}

#[test]
fn arrays_without_values_are_zero() {
    returns("int a[1024]; char c[3]; int main(void) { return a[0] + a[1023] + c[2]; }", 0);
    let local = "int main(void) { int i, sum = 0; for (i = 0; i < 3; i++) { int a[40]; char c[3]; \
         sum = sum + a[39] + c[2]; a[39] = 5; c[2] = 'x'; } return sum; }";
    for engine in ENGINES {
        assert_eq!(ppjc(&format!("{engine} --checked -"), local).ok(), "0\n", "{engine}");
    }
}

#[test]
fn an_initializer_stores_each_element_in_turn() {
    let digits = "return x[0] * 100 + x[1] * 10 + x[2];";
    body(&format!("int x[3] = {{1, x[0] + 3}}; {digits}"), 140);
    returns(&format!("int x[3] = {{1, x[2] + x[0], 5}}; int main(void) {{ {digits} }}"), 115);
    body(
        "int i, sum = 0; for (i = 0; i < 2; i++) { int a[30] = {a[1] + 1, 5}; \
         sum = sum + a[0] + a[29]; a[29] = 9; } return sum;",
        2,
    );
    body("int wide[4] = \"a\\n\"; return wide[0] + wide[1] + wide[2] + wide[3];", 107);
}

#[test]
fn a_missing_return_gives_zero() {
    returns("int f(int x) { if (x) return 5; } char g(void) { ; } int main(void) { return f(1) + f(0) + g(); }", 5);
    returns("int main(void) { 42; }", 0);
}

#[test]
fn global_initializers_run_in_order_after_the_constant_ones() {
    let source =
        "int peek(void); const int k = 2; int first = peek(), constant = k * 3 + 1, late = first + 100, last = peek();
        int peek(void) { return constant + late; } int main(void) { return first * 1000 + last; }";
    returns(source, 7_114);
}

#[test]
fn integer_literals() {
    body("return 017 + 0x1f + 0XA + 0 + 2147483647 - 0x7FFFFFFF;", 56);
    for literal in ["08", "-2147483648", "0x80000000"] {
        let tree = ppjc("--emit tree -", format!("int main(void) {{ return {literal}; }}")).ok();
        assert_eq!(
            ppjc("analyze", tree).ok(),
            format!("<primarni_izraz> ::= BROJ(1,{})\n", literal.trim_start_matches('-'))
        );
    }
}

#[test]
fn arrays_and_functions_are_values_of_brackets_and_commas() {
    body(
        "int a[2] = {1, 2}, n = 0; return (a)[1] + (id)(20) + (n++, id)(300) + (n++, a)[0] + \"abc\"[1] + 1000 * n;",
        2421,
    );
}

#[test]
fn strings_end_at_their_first_unescaped_quote() {
    returns(
        r#"int f(const char a[], const char b[]) { return a[0] + b[0]; } int main(void) { return f("\\", "a"); }"#,
        189,
    );
}

#[test]
fn many_arguments_and_aliased_arrays() {
    let source = "int f(int a, int b, int c, int d, int e, int x[], int g, char h, int y[], int j) { \
        x[1] = a - b + c - d + e; y[1]++; return x[1] * g + h - j; }
        int main(void) { int r[2]; return f(1, 2, 3, 4, 5, r, 10, 'a', r, 7); }";
    returns(source, 130);
}

#[test]
fn names_that_frisc_or_javascript_reserve() {
    returns(
        "int R0 = 1, SP = 2, constructor = 4, _ = 8; int H_mul(int x) { return x * SP; \
         } int main(void) { return H_mul(R0) + constructor + _; }",
        14,
    );
}

#[track_caller]
fn faults(source: &str, flags: &str, message: &str) {
    for engine in ENGINES {
        ppjc(&format!("{engine} {flags} -"), source).fails(3, message);
    }
}

#[test]
fn division_by_zero_is_a_fault() {
    faults("int zero;\nint main(void) {\n  7 / zero;\n  return 1;\n}", "", "division by zero, on line 3");
    faults(
        "int f(int x) {\n  return 1 % x;\n}\nint main(void) { return f(1) + f(0); }",
        "",
        "division by zero, on line 2",
    );
    faults("int g = 1 / 0;\nint main(void) { return 0; }", "", "division by zero, on line 1");
    body("int i; for (i = 0; i < id(0); i++) i = 1 / id(0); return 0 && 1 / 0;", 0);
}

#[test]
fn a_bad_index_is_a_fault() {
    faults(
        "int main(void) {\n  int a[3];\n  return a[3];\n}",
        "--checked",
        "index 3 is out of bounds for an array of length 3, on line 3",
    );
    let fill = "char g[30];\nvoid fill(char a[], int from, int to) {\n  for (; from < to; \
         from++) a[from] = 'x';\n}\nint main(void) { char l[50]; fill(l, 0, 50); CALL; return 0; }";
    faults(
        &fill.replace("CALL", "fill(g, 1, 99)"),
        "--checked",
        "index 30 is out of bounds for an array of length 30, on line 3",
    );
    faults(
        &fill.replace("CALL", "fill(l, -1, 40)"),
        "--checked",
        "index -1 is out of bounds for an array of length 50, on line 3",
    );
    faults("int main(void) { return \"ab\"[-2147483647 - 1]; }", "--checked", "index -2147483648 is out of bounds");
}

#[test]
fn stack_overflow_is_a_fault() {
    faults("\nint f(int n) { return f(n + 1) + 1; }\nint main(void) { return f(0); }", "", "stack overflow, on line 2");
    faults(
        "int g(int n); int f(int n) { int a[1024]; a[n & 7] = g(n); return a[0]; \
         } int g(int n) { return f(n + 1); } int main(void) { return f(0); }",
        "",
        "stack overflow",
    );
    // It stops by itself, on any simulator.
    let assembly = ppjc("-o - -", "int main(void) { return main() - 1; }").ok();
    ppjc("sim --strict --max-cycles 9999999 -", assembly).fails(3, "stack overflow");
}

#[test]
fn a_hundred_thousand_frames_fit_natively() {
    let source = "int f(int n) { int a[8]; a[n & 7] = n; if (n == 0) return 0; \
         return f(n - 1) + (a[n & 7] == n); } int main(void) { return f(100000); }";
    for engine in &ENGINES[..4] {
        assert_eq!(ppjc(&format!("{engine} -"), source).ok(), "100000\n");
    }
}

#[test]
fn a_time_limit_ends_every_engine() {
    faults("int main(void) {\n  while (1) ;\n}", "--timeout 0.05", "time limit");
}

#[test]
fn the_examples_return_what_they_say() {
    let examples: Vec<_> = entries(root().join("examples")).into_iter().filter(|path| path.is_file()).collect();
    assert!(examples.len() >= 12);
    for path in &examples {
        let source = read(path);
        let (_, rest) = source.split_once("Returns ").unwrap_or_else(|| panic!("{path:?} must say `Returns N.`"));
        let stated = rest.split(['.', ',']).next().unwrap();
        returns(&source, stated.parse().unwrap());
        assert_eq!(ppjc("--check -", &source).stderr, "");
    }
}
