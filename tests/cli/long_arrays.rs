//! `--max-array` lets an array be longer than the manual allows, and such an array works like any other.

use crate::support::ppjc;

const LONGEST: &str = "--max-array 16777216";

#[test]
fn the_message_for_a_long_array_offers_the_flag() {
    let source = |length: u32| format!("int a[{length}]; int main(void) {{ return 0; }}");
    ppjc("--check -", source(1025)).fails(1, "from 1 to 1024; `--max-array 1025` allows this one");
    ppjc("--check --max-array 2000 -", source(2001)).fails(1, "from 1 to 2000; `--max-array 2001` allows this one");
    ppjc("--check -", source(16_777_217)).fails(1, "`--max-array` raises that limit, but only to 16777216");
    let string = format!("char s[9] = \"{}\"; int main(void) {{ return 0; }}", "x".repeat(1024));
    ppjc("--check -", string).fails(1, "no array has more than 1024 elements; `--max-array 1025` allows");
    for run in [ppjc("--check -", source(0)), ppjc(&format!("--check {LONGEST} -"), source(16_777_217))] {
        assert!(run.status == 1 && !run.stderr.contains("--max-array"), "{}", run.stderr);
    }
}

#[test]
fn the_labs_keep_the_manuals_limit() {
    let tree = ppjc("--emit tree -", "int a[1025]; int main(void) { return 0; }").ok();
    let run = ppjc("analyze", &tree);
    assert!(run.stdout.starts_with("<izravni_deklarator> ::= IDN(1,a)") && !run.stderr.contains("--max-array"));
    ppjc("analyze --max-array 1025", &tree).fails(2, "--max-array");
}

#[test]
fn a_limit_that_no_array_can_have_is_wrong_usage() {
    for limit in ["0", "-5", "16777217", "99999999999", "1e6", "many"] {
        ppjc(&format!("--check --max-array {limit} -"), "").fails(2, "a number of elements from 1 to 16777216");
    }
}

#[test]
fn every_command_that_compiles_takes_the_flag() {
    let source = "int a[9000] = {3}; int main(void) { char b[5001]; a[8999] = 4; b[5000] = (char)5; \
                  return a[0] + a[4500] + a[8999] + b[5000]; }";
    for engine in ["--jit", "--interpret", "--run -O0", "--run", "--run -O2", "--run --target arm"] {
        assert_eq!(ppjc(&format!("{engine} --max-array 9000 -"), source).ok(), "12\n", "{engine}");
    }
    for command in ["--check", "-o -", "--emit ir", "--emit ssa", "--emit passes", "--emit native", "opt"] {
        ppjc(&format!("{command} --max-array 9000 -"), source).ok();
        ppjc(&format!("{command} -"), source).fails(1, "--max-array 9000");
    }
}

#[test]
fn the_longest_arrays_run_natively_and_are_too_large_for_the_simulators() {
    let globals: String = (0..15).map(|n| format!("int a{n}[16777216] = {{{n}}};")).collect();
    let global = format!("{globals} int main(void) {{ return ++a14[16777215] + a6[0]; }}");
    let local = "int g; int main(void) { int a[16777216]; a[16777215 - g] = 7; return a[g] + a[16777215]; }";
    for source in [&global, local] {
        for engine in ["--jit", "--interpret"] {
            assert_eq!(ppjc(&format!("{engine} {LONGEST} -"), source).ok(), "7\n", "{engine}");
        }
        for engine in ["-O0", "-O2", "-O0 --target arm", "-O2 --target arm"] {
            ppjc(&format!("--run {engine} {LONGEST} -"), source).fails(1, "--jit has no such limit");
        }
    }
}

/// Each loop has a fast copy with no checks. The first `n, k` stay in bounds. With the others the guard must send
/// the work to the original loop, though the index's travel wraps around to a small number in some.
#[test]
fn a_long_loop_faults_at_its_first_bad_index() {
    for (index, fitting, wrong) in [
        ("i", "100000, 0", &["100001, 0", "2147483647, 0"][..]),
        ("99999 - i", "100000, 0", &["100001, 0"]),
        ("i * 256", "391, 0", &["392, 0", "16777217, 0"]),
        ("i * 65536", "2, 0", &["65537, 0"]),
        ("i * k", "50000, 2", &["50001, 2", "65537, 65536", "4097, 1048576", "40000, -1"]),
    ] {
        for arguments in [fitting].iter().chain(wrong) {
            let source = format!(
                "int a[100000], given[2] = {{{arguments}}};
                 int main(void) {{
                     int i, s = 0, n = given[a[0]], k = given[a[0] + 1];
                     for (i = 0; i < n; i++) s = s + ++a[{index}];
                     return s;
                 }}"
            );
            let [expected, native] =
                ["--interpret", "--jit"].map(|engine| ppjc(&format!("{engine} {LONGEST} -"), &source));
            assert_eq!(expected.status, if *arguments == fitting { 0 } else { 3 }, "{source}");
            assert_eq!((native.stdout, native.stderr), (expected.stdout, expected.stderr), "{source}");
        }
    }
}
