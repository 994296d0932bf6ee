//! Every fix is applied as an editor would apply it, from the JSON, and the result is run.

use serde_json::Value;

use crate::support::{Folder, is_installed, ppjc, run_in};

/// Expands `source`, in which `$` stands for the start of `main`.
fn program(source: &str) -> String {
    source.replace('$', "int main(void) {\n    ") + "\n"
}

fn messages(source: &str) -> Vec<Value> {
    let run = ppjc("--check --message-format json -", source);
    run.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn apply(source: &str, message: &Value) -> String {
    let offset = |edit: &Value, line: &str, column: &str| {
        let [line, column] = [line, column].map(|key| edit[key].as_u64().unwrap() as usize - 1);
        let start: usize = source.split_inclusive('\n').take(line).map(str::len).sum();
        start + source[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
    };
    let mut fixed = source.to_owned();
    for edit in message["edits"].as_array().unwrap().iter().rev() {
        let span = offset(edit, "line", "column")..offset(edit, "end_line", "end_column");
        fixed.replace_range(span, edit["replacement"].as_str().unwrap());
    }
    fixed
}

/// Checks that the source has one mistake, and that with its fix it has none and returns `expected`.
#[track_caller]
fn assert_fixed(source: &str, expected: i32) {
    let source = program(source);
    let found = messages(&source);
    assert_eq!(found.len(), 1, "{source}{found:#?}");
    let fixed = apply(&source, &found[0]);
    assert_ne!(fixed, source, "{found:#?}");
    let run = ppjc("--interpret --timeout 5 -", &fixed);
    assert_eq!((run.stdout.trim(), &*run.stderr), (&*expected.to_string(), ""), "{source}{fixed}");
}

/// Valid C, each with what it returns.
const C: &[(&str, i32)] = &[
    ("$int s = 10; s -= 2 + 3; return s; }", 5),
    ("$int s = 10; s *= 2 + 3; return s; }", 50),
    ("$int s = 100; s /= 2 * 5; return s; }", 10),
    ("$int s = 17; s %= 10 / 2; return s; }", 2),
    ("$int s = 1; s += 2 * 3; return s; }", 7),
    ("$int s = 1; s -= -2; return s; }", 3),
    ("$int s = 6; s &= 1 | 2; return s; }", 2),
    ("$int s = 4; s ^= 1 || 0; return s; }", 5),
    ("$int s = 4, t = 0; s += t = 3; return s + t; }", 10),
    ("$int s = 4, t = 0; s += 1, t++; return s + t; }", 6),
    ("$int s = 4; return 2 * (s += 1); }", 10),
    ("$int i, n = 0; for (i = 0; i < 9; i += 1 + 1) n++; return n; }", 5),
    ("$int a[3] = {1, 2, 3}, i = 1; if (i) a[i + 1] -= a[0] - 1; return a[2]; }", 3),
    ("$char c = 'a'; c += 1; return c; }", 98),
    ("$char b = 'a', c = 'a'; c += 200 - 1; return c + b - b; }", 40),
    ("char c = 'a'; $int c = 255; c += 1; return c; }", 256),
    ("int f(int x, char c) { return x + c; } int c = 255; $c += 1; return c; }", 256),
    ("int c; void f(char c[]) { c[0] -= 32; } $char s[2] = \"a\"; f(s); return s[0]; }", 65),
    ("$int x = 3; x <<= 2; return x; }", 12),
    ("$int x = -7; x >>= 1; return x; }", -4),
    ("$int x = 3; return x + 1 << 2; }", 16),
    ("$int x = -9; if (x) return 1 + x * 2 >> 2 < 0; return 7; }", 1),
    ("$int x = -9; return x >> 2; }", -3),
    ("$char s[3] = {}; return s[2]; }", 0),
    ("$int a[3] = {}; return a[2]; }", 0),
    ("$int a[] = {1, (2, 3), 4}; return a[2]; }", 4),
    (r#"$char s[] = "a\\\n"; return s[2] + s[3]; }"#, 10),
    ("$int a[2] = {1, 2,}; return a[1]; }", 2),
    ("$const int N = 4; int a[N]; a[3] = 6; return a[3]; }", 6),
    ("int main() { return 3; }", 3),
    ("main(void) { return 3; }", 3),
    ("int f(int a[3], int b[2 + 2]) { return a[0] + b[0]; } $int a[4] = {2}; return f(a, a); }", 4),
    (
        "int f(int, const char [], int); int f(int a, const char s[], \
         int b) { return a + b; } $return f(1, \"\", 2); }",
        3,
    ),
    ("$int i = 7, n = 0; for (int i = 0; i < 3; i++) if (i) n++; else n = 5; return i + n; }", 14),
    ("int y = 1; $int x; x = y; int y = 20; return x + y; }", 21),
    ("$int x = 1; if (x) { x++; int y = x; } return x; }", 2),
    ("$if (1) {} return 2; }", 2),
    ("void f(void) { int x; } $f(); return 2; }", 2),
    ("$return 10L + 1; }", 11),
    ("$return 0b101; }", 5),
    ("$int x = 1e3; return x; }", 1000),
    ("$return '\\x41'; }", 65),
    ("$return '\\101'; }", 65),
    ("static int x = 2; $return x; }", 2),
    ("$register int x = 2; return x; }", 2),
    ("#include <stdbool.h>\n$return 1; }", 1),
    ("$char c = 300 - 1; return c; }", 43),
    ("$char s[3] = {104, 'a', 105}; return s[0] + s[2]; }", 209),
    ("int f(char a, char b) { return a + b; } $return f(1, 256 + 2); }", 3),
    ("$char s[2] = \"ab\"; return s[1]; }", 98),
    ("const int f(void) { return 2; } $return f(); }", 2),
    ("int f(void) { return 2; } $(void)f(); return 1; }", 1),
    ("$return 1; };", 1),
];

#[test]
fn a_fix_of_valid_c_keeps_its_meaning() {
    C.iter().for_each(|&(source, expected)| assert_fixed(source, expected));
}

#[test]
fn gcc_gives_those_programs_the_same_values() {
    if !is_installed("gcc") {
        return;
    }
    for &(source, expected) in C {
        let folder = Folder::new().with("p.c", program(source));
        run_in(&folder.path(""), "gcc", ["-std=gnu99", "-w", "-funsigned-char", "p.c"], b"").ok();
        assert_eq!(run_in(&folder.path(""), folder.path("a.out"), [""; 0], b"").status, expected & 255, "{source}");
    }
}

#[test]
fn a_fix_of_a_slip_gives_what_was_meant() {
    for (source, expected) in [
        ("$int x = 1;\n    if (x > 0):\n        return 2;\n    return 3;\n}", 2),
        ("$int x = 0;\n    if (x > 0):\n        x++;\n        x++;\n    return x;\n}", 0),
        ("$int x = 3;\n    while (x): {\n        x--;\n    }\n    return x;\n}", 0),
        ("$int x = 0;\n    if (x)\n        x = 5;\n    else:\n        x++;\n        x++;\n    return x;\n}", 2),
        ("int main(void):\n    return 4;", 4),
        ("$int x = 1;\n    x = 2:\n    return x;\n}", 2),
        ("$int x = 4; return 2x; }", 8),
        ("$int x = 4; return 16 / 2x; }", 2),
        ("$return 1_000; }", 1000),
        ("$int num = 10; sum = num + 1; return sum + num; }", 21),
        ("$int sum = 0;\n    for (i = 0; i < 4; i++) sum = sum + i;\n    return sum + i;\n}", 10),
        ("$int total = 0, i; for (i = 0; i < 4; i++) totl = total + i; return total; }", 6),
        ("$int count = 1; cuont = cuont + 1; return count; }", 2),
        ("$int x = 1;\n    x += 1\n    return x;\n}", 2),
        ("$int x = 3;\n    if (x) { x *= 1 + 1 }\n    return x;\n}", 6),
        ("$int x = 3; While (x) x--; return x; }", 0),
        ("$int x = 3; if (x) WHILE (x) { x--; } return x; }", 0),
        ("$int x = 3; If (x) return 1; return 2; }", 1),
        ("$int i; For (i = 0; i < 3; i++) { ; } return i; }", 3),
        ("$int x = 0; if (x) { x = 1; } Else { x = 2; } return x; }", 2),
        ("$Int x = 3; return x; }", 3),
        ("Int main(void) { return 3; }", 3),
        ("$retrun 3; }", 3),
        ("$while (1) Break; return 3; }", 3),
        ("$int a = 1, b = 0; if (a and b or not b) return 1; return 2; }", 1),
        ("$int a = 0; return a or 5; }", 1),
        ("$int a = 0; if (not a) return 1; return 2; }", 1),
        ("$int a = 0; return not (a < 1); }", 0),
        ("$int x = 2; if (x == 1) { x = 5; } elif (x == 2) { x = 6; } return x; }", 6),
        ("$int x = 2;\n    if (x == 1) x = 5;\n    elif (x == 2) x = 6;\n    else x = 7;\n    return x; }", 6),
        ("$int x = 2; if (x == 1) { x = 5; } else (x == 3) { x = 6; } return x; }", 2),
        ("$int i, n = 0; for (i = 0, i < 3, i++) n++; return n; }", 3),
        ("$int i, n = 0; for (i = 0; i < 3, i++) { n++; } return n; }", 3),
        ("int f(int a[], int b[], int n) { return a[n] + b[0]; } $int a[2] = {1, 2}; return f(a[], a[], 1); }", 3),
        ("$int a[3] = [1, 2, 3]; return a[2]; }", 3),
        ("int f(int a, b, c) { return a + b + c; } $return f(1, 2, 3); }", 6),
        ("$return 1 =< 2; }", 1),
        ("$return 1 <> 2; }", 1),
        ("$return char(321); }", 65),
        ("$int a b; a = b = 2; return a; }", 2),
        ("$int x = 1\n    return x; }", 1),
        ("$int x = 1; x = 2 x++; return x; }", 3),
        ("int f(void); { return 1; } $return f(); }", 1),
        ("$int count = 2; return cuont + cuont; }", 4),
        ("$return true + true; }", 2),
        ("$char s[3] = “hi”; return s[1]; }", 105),
        ("$return 3 – 1; }", 2),
        ("$return\u{a0}3; }", 3),
        ("$return '''; }", 39),
        ("$return 3;", 3),
    ] {
        assert_fixed(source, expected);
    }
}

#[test]
fn the_indentation_tells_which_brace_is_unclosed() {
    let whole = "int f(int n) {\n\tint s = 0;\n\twhile (n > 0 &&\n\t\t\tn < 9) {\n\
                 \t\tif (n & 1) {\n\t\t\ts = s + n;\n\t\t}\n\
                 \t\telse\n\t\t{\n\t\t\ts++; // even\n\t\t}\n\t\tn--;\n\t}\n\treturn s;\n}\n\nint g = 1;\n\
                 $if (g) {\n        g = f(4);\n    }\n    return g;\n}";
    let lines: Vec<&str> = whole.lines().collect();
    for (removed, opened_on) in [(7, 5), (11, 9), (13, 4), (15, 1), (20, 19), (22, 18)] {
        let source = [&lines[..removed - 1], &lines[removed..]].concat().join("\n");
        let message = &messages(&program(&source))[0];
        let brace = if removed == lines.len() { &message["related"][0] } else { message };
        assert_eq!(brace["line"], opened_on, "{message}");
        assert_fixed(&source, 6);
    }
}

#[test]
fn a_fix_of_a_warning_gives_what_was_meant() {
    for (source, expected) in [
        ("$int x = 1; if (x = 2) return 1; return 0; }", 0),
        ("$int x = 0; if (x); return 1; return 2; }", 2),
        ("$int i, n = 0; for (i = 0; i < 3; i++); { n++; } return n; }", 3),
        ("$int n = 3;\n    while (n > 0);\n        n--;\n    return n; }", 0),
        ("$int x = 20; return 0 < x < 10; }", 0),
        ("$int x = 2; return x & 1 == 0; }", 1),
        ("$int x = 2; return 3 == x | 1; }", 1),
        ("$int x = 1; x == 5; return x; }", 5),
    ] {
        assert_fixed(source, expected);
    }
}

#[test]
fn there_is_no_fix_where_none_is_safe() {
    for (source, says) in [
        ("$int a[3] = {0}, i = 0; a[i++] += 1; return i; }", "evaluate `a[i++]` twice"),
        ("$s = \"abc\"; return s[0]; }", "declare it"),
        ("int f(void) { x = 1; return x; } $f(); return x; }", "above them all to share it"),
        ("$int x = 1;\n if (x += 1\n return 2; }", "`VARIABLE = VARIABLE + (VALUE)`"),
        ("int f(void) { return 0; } $int a[3] = {0}; a[f()] += 1; return 0; }", "evaluate `a[f()]` twice"),
        ("$int n = 2; return 1 << n; }", "power of two"),
        ("$return 1 << 2 + 1; }", "power of two"),
        ("$return -1 < 1u; }", "`unsigned`"),
        ("$return 500 / 1e3 > 0; }", "floating-point"),
        ("$int a = 1, b = 2; return not a == b; }", "brackets around"),
        ("$int a = 1, b = 2, x; x = a b; return x; }", "an operator"),
        ("$return 1 2; }", "an operator"),
        ("$int 2x; return 0; }", "cannot start with a digit"),
        ("$static int n = 0; return n; }", "goes in a global"),
        ("$int a[3]; a = [1, 2, 3]; return 0; }", "values in braces"),
        ("$again: return 0; }", "no labels"),
    ] {
        let found = messages(&program(source));
        assert!(found.len() == 1 && found[0]["edits"] == serde_json::json!([]), "{source}\n{found:#?}");
        assert!(found[0].to_string().contains(says), "{source}\n{found:#?}");
    }
}
