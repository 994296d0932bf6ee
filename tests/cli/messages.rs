//! The messages that a student reads. Each is a snapshot, so that no change to its words goes unnoticed.

use crate::support::{Folder, PPJC, ppjc};

/// The messages for `source`, in which `$` stands for the start of `main`.
fn stderr(source: &str, status: i32) -> String {
    let run = Folder::new().with("p.c", source.replace('$', "int main(void) {\n ")).run("--check p.c", "");
    assert_eq!((run.status, &*run.stdout), (status, ""), "{source}");
    run.stderr
}

/// Each source has one mistake, and must get one message.
fn each(sources: &[&str], status: i32) -> String {
    let message = |source: &&str| {
        let stderr = stderr(source, status);
        assert_eq!(stderr.matches("--> p.c:").count(), 1, "{stderr}");
        stderr
    };
    sources.iter().map(message).collect()
}

#[test]
fn habits_from_c() {
    insta::assert_snapshot!(each(
        &[
            "int main() { return 0; }",
            "int a[] = {1, 2};\n$return 0; }",
            "$int n = 3;\n int a[n];\n return 0; }",
            "int a[2 * 5];",
            "int a[1][2];",
            "int f(int a[3]);",
            "$int x = 1;\n x += 2;\n return x; }",
            "$int x = 1;\n x |= 2;\n return x; }",
            "$return 1 < 2 ? 3 : 4; }",
            "$return 1 << 2; }",
            "$int x = 8;\n x >>= 1;\n return x; }",
            "$int x;\n f(&x);\n return x; }",
            "$int *p;\n return 0; }",
            "$int x;\n x = 1;\n int y = 2;\n return y; }",
            "$for (int i = 0; i < 3; i++) { ; }\n return 0; }",
            "$if (1) {}\n return 0; }",
            "void f(void) { int x; }",
            "int f(int, char);",
            "$int x = 0;\n do { x++; } while (x < 3);\n return x; }",
            "$switch (1) { case 1: break; default: return 2; }\n return 0; }",
            "struct point { int x; int y; };\n$return 0; }",
            "$float x;\n return 0; }",
            "$return 2.5; }",
            "$string s = \"a\";\n return 0; }",
            "unsigned int x;",
            "#include <stdio.h>\n$return 0; }",
            "$printf(\"hi\");\n return 0; }",
            "$int n;\n scanf(\"%d\", &n);\n return n; }",
            "$char c = 'a';\n c = c + 1;\n return c; }",
            "$return char(7); }",
        ],
        1
    ));
}

#[test]
fn slips() {
    insta::assert_snapshot!(each(
        &[
            "",
            "$int x = 1\n return x; }",
            "$return (1 + 2; }",
            "$return 1 + ; }",
            "$retrun 0; }",
            "$whlie (1) { ; }\n return 0; }",
            "$return 0;\n",
            "int f(void) {\n return 0;\n$return 0; }",
            "$int f(void) { return 1; }\n return 0; }",
            "$return 0; };",
            "$if (1) ; ; else ;\n return 0; }",
            "$int a[3] = {0; 1; 2};\n return 0; }",
            "$return 'ab'; }",
            "$return 0; } /* the end",
            "$char s[9] = \"open;\n return 0; }",
            "$char s[9] = “hi”;\n return 0; }",
            "$return\u{a0}0; }",
            "$char s[9] = \"čaj\";\n return 0; }",
            "int brojač;",
            "$int x = 1;\n if (x > 0):\n   return 1;\n return 0; }",
            "$int x = 1;\n While (x) x--;\n return x; }",
            "$int x = 1;\n if (x) {\n   x++;\n return x;\n}",
            "$int x = 1;\n return x and 2; }",
            "$int i;\n for (i = 0, i < 3, i++) ;\n return i; }",
            "int f(int a, b);",
            "$return 10L; }",
        ],
        1
    ));
}

#[test]
fn broken_rules() {
    insta::assert_snapshot!(each(
        &[
            "$int count = 0;\n return cuont + cuont; }",
            "$return later(); }\nint later(void) { return 1; }",
            "$int x;\n char x;\n return 0; }",
            "$const int k = 1;\n k++;\n return k; }",
            "int f(int a[], char c) { return 0; }\n$return f(1, 'a'); }",
            "int f(int a[]) { return 0; }\n$const int k[1] = {1};\n return f(k); }",
            "int f(int a) { return a; }\n$return f(1, 2); }",
            "void f(void) { return; }\n$return f(); }",
            "int f(void);\nchar f(void) { return 'a'; }\n$return 0; }",
            "int f(void);\n$return 0; }",
            "$char s[2] = \"ab\";\n return 0; }",
            "$return '\\q'; }",
            "$break; }",
            "void main(void) { return; }",
        ],
        1
    ));
}

#[test]
fn warnings() {
    insta::assert_snapshot!(each(
        &[
            "$int i, sum;\n for (i = 0; i < 3; i++) sum = sum + i;\n return sum; }",
            "int count;\n$return ++count; }",
            "int f(int x) {\n if (x) return 1;\n}\n$return f(1); }",
            "$int x = 7;\n return x % -2; }",
            "$int x = 1;\n if (x = 2) x++;\n return x; }",
            "$int x = 1;\n if (x);\n return x; }",
            "$int i;\n for (i = 0; i < 3; i++);\n { i++; }\n return i; }",
            "$int x = 1;\n return 0 < x < 10; }",
            "$int x = 1;\n return x & 1 == 0; }",
            "$int x = 1;\n x == 5;\n return x; }",
            "void f(void) { ; }\n$f;\n return 0; }",
            "$int a[3];\n a[3] = 1;\n return 0; }",
            "const int N = 2;\nint a[2] = {1};\n$return a[N]; }",
            "int f(int a[]) { return a[-1]; }\n$return 0; }",
            "$int x = 1;\n return x / (2 - 2); }",
        ],
        0
    ));
}

#[test]
fn no_warning_where_a_value_may_have_been_set() {
    for source in [
        "$int i, last; for (i = 0; i < 3; i++) { if (i > 0) return last; last = i; } return 0; }",
        "void fill(int a[]) { a[0] = 1; } $int a[1]; fill(a); return a[0]; }",
        "int g; int f(void) { return g; } $g = 1; while (1) return f(); }",
        "$int x; if (1) x = 1; else return 0; for (;;) if (x) return x; }",
    ] {
        assert_eq!(stderr(source, 0), "", "{source}");
    }
}

#[test]
fn no_warning_of_what_cannot_run_or_is_plainly_meant() {
    for source in [
        "$int x; return 0; return x; }",
        "$int x; if (0) return x; while (0) x++; if (1) return 0; else return x; }",
        "$int x; for (;; x++) { break; x--; } return 0 && x || 1 || x; }",
        "int g; $for (;;) { continue; g++; } return g / 0; }",
        "$int x = 1; if ((x = 2)) while ((x = x - 1)) ; return (0 < x) < 10; }",
        "$int x = 1; if (x) ; else x++; return x & (1 == 0) | (x == 1 & x < 2) | (x < 1 == x < 2); }",
        "$int i; for (i = 0; i < 3; i++);\n return i; }",
        "$int i; for (i = 0; i < 3; i++)\n ;\n { i && i++; } return i; }",
    ] {
        assert_eq!(stderr(source, 0), "", "{source}");
    }
}

#[test]
fn independent_errors_come_together() {
    let lines = |source| {
        let stderr = Folder::new().with("p.c", source).run("--check --message-format json p.c", "").stderr;
        stderr
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()["line"].as_u64().unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        lines(
            "int f() {\n  int x = 1\n  if (x += 1) { x = ; }\n  else x = 2;\n  return x;\n}\nint g(int) { return @; }"
        ),
        [1, 2, 3, 3, 7, 7]
    );
    assert_eq!(
        lines("int main(void) {\n  char c = 1;\n  c = nope + 1;\n  nope[0] = nope(c);\n  return \"s\";\n}"),
        [2, 3, 3, 5]
    );
}

#[test]
fn json_has_one_object_for_each_message() {
    let stderr = ppjc("--check --message-format json -", "int x;\n/* č */ char x;").stderr;
    insta::assert_snapshot!(stderr);
}

#[test]
fn colour_is_for_terminals_and_honours_no_color() {
    let has_colour = |variables: &[(&str, &str)]| {
        let mut command = assert_cmd::Command::new(PPJC);
        command
            .env_clear()
            .envs(variables.iter().copied())
            .args(["--check", "-"])
            .write_stdin("@")
            .output()
            .unwrap()
            .stderr
            .contains(&0x1b)
    };
    assert!(
        !has_colour(&[])
            && has_colour(&[("CLICOLOR_FORCE", "1")])
            && !has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")])
    );
}

#[test]
fn assembly_errors_come_together_and_strict_says_what_to_write() {
    let source = "start: move FF, R0\n ORG 10\n LOAD R1, (R0+TABLE)\n MOVE 80000, R1\n JP strat\nTABLE DW 1\n";
    insta::assert_snapshot!(ppjc("sim --strict -", source).stderr);
}
