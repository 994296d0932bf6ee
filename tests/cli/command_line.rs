//! Flags, files and exit statuses.

use std::process::{Command, Stdio};

use crate::support::{Folder, PPJC, ppjc, read, root};

const ANSWER: &str = "int main(void) {\n  return 6 * 7; // six times seven\n}\n";

fn folder() -> Folder {
    Folder::new().with("p.c", ANSWER)
}

#[test]
fn frisc_goes_to_a_frisc_or_where_o_says() {
    let folder = folder();
    assert_eq!(folder.run("p.c", "").ok(), "");
    assert_eq!(folder.run("sim --strict a.frisc", "").ok(), "42\n");
    assert_eq!(folder.run("--target frisc -o other p.c", "").ok(), "");
    assert_eq!(folder.read("other"), folder.read("a.frisc"));
    assert_eq!(folder.run("-o - -", ANSWER).ok(), folder.read("a.frisc"));
}

#[test]
fn an_output_is_whole_or_untouched_and_never_the_input() {
    let folder = folder().with("a.frisc", "old").with("bad.c", "int main(void) { return x; }");
    folder.run("bad.c", "").fails(1, "`x` is not declared");
    assert_eq!(folder.read("a.frisc"), "old");
    std::fs::hard_link(folder.path("p.c"), folder.path("twin")).unwrap();
    for output in ["p.c", "./p.c", "twin"] {
        folder.run(&format!("p.c -o {output}"), "").fails(2, "cannot be the output too");
    }
    assert_eq!(folder.read("p.c"), ANSWER);
    folder.run("p.c -o missing/a.frisc", "").fails(2, "cannot write missing/a.frisc");
}

#[test]
fn wrong_usage_and_missing_files_are_status_2() {
    for arguments in [
        "",
        "--jit",
        "--jit --run p.c",
        "-O3 p.c",
        "--emit x p.c",
        "--timeout -1 p.c",
        "--jit --machine classic p.c",
        "none.c",
        ".",
        "sim",
    ] {
        folder().run(arguments, "").fails(2, "");
    }
}

#[test]
fn the_message_format_may_come_before_a_command() {
    let folder = folder().with("lex", ANSWER);
    for flag in ["--message-format json", "--message-format=json"] {
        assert_eq!(folder.run(&format!("{flag} lex p.c"), "").ok(), folder.run("lex p.c", "").ok());
        folder.run(&format!("{flag} grammar sets none"), "").fails(2, r#"{"severity":"error","message":"cannot read"#);
    }
    assert_eq!(folder.run("--run lex", "").ok(), "42\n");
}

#[test]
fn a_word_that_is_no_command_gets_the_one_that_was_meant() {
    for (arguments, advice) in [
        ("run p.c", "write `ppjc --run p.c`"),
        ("run -O2 p.c", "write `ppjc --run p.c`"),
        ("run", "write `ppjc --run FILE`"),
        ("-O 2 jit p.c", "write `ppjc --jit p.c`"),
        ("compile p.c", "write `ppjc p.c`"),
        ("analyse p.c", "did you mean `ppjc analyze`?"),
        ("-O2 codegen p.c", "`codegen` must come before its flags"),
        ("p.c p.c", "ppjc takes one file, and `p.c` is a second"),
    ] {
        folder().run(arguments, "").fails(2, advice);
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new().with("p.c", format!("int main(void) {{ {} }}", ";".repeat(9_000)));
    let mut command = Command::new(PPJC);
    let mut child = command
        .args(["--emit", "tree"])
        .arg(folder.path("p.c"))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn statistics_go_to_stderr() {
    let run = ppjc("--run --stats -", ANSWER);
    assert_eq!((&*run.stdout, &*run.stderr), ("42\n", "cycles: 8\ninstructions: 5\nbytes: 20\n"));
}

#[test]
fn every_stage_can_be_shown() {
    let tokens = ppjc("--emit tokens -", ANSWER).ok();
    assert_eq!(tokens, ppjc("lex", ANSWER).ok());
    assert_eq!(ppjc("--emit tree -", ANSWER).ok(), ppjc("parse", tokens).ok());
    assert!(ppjc("--emit clif -O0 -", ANSWER).ok().contains("imul"));
    assert!(ppjc("--emit native -", ANSWER).ok().contains("ret"));
    let ir = ppjc("--emit ir -", ANSWER).ok();
    assert_eq!(
        ir,
        "ppjc-ir 1\nentry main\n\nline 1\nfunction main() -> int {\n  line 2\n    \
         const 6\n    const 7\n    mul\n    return\n}\n"
    );
}

/// A file of each format version that has been released stays here, unchanged.
#[test]
fn stored_ir_still_runs() {
    for engine in ["--interpret", "--jit", "--run", "--run --target arm"] {
        assert_eq!(ppjc(&format!("{engine} tests/data/version_1.ir"), "").ok(), "1023\n");
    }
    ppjc("--check -", "ppjc-ir 2").fails(1, "reads up to version 1");
}

#[test]
fn o0_is_the_manuals_stack_code_with_the_source_as_comments() {
    insta::assert_snapshot!(ppjc("-O0 -o - examples/factorial.c", "").ok().split("\n; R6 =").next().unwrap());
}

#[test]
fn source_text_in_comments_stays_a_comment() {
    let assembly = ppjc("-O0 -o - -", "int main(void) { return 1; /* \u{2028} HALT \x0b\x0c č ; `END */ }").ok();
    assert!(assembly.is_ascii());
    assert_eq!(ppjc("sim --strict -", assembly).ok(), "1\n");
}

#[test]
fn only_o2_computes_with_variables() {
    let folds = |level: &str, body: &str| {
        ppjc(&format!("{level} -o - -"), format!("int g = 600; int main(void) {{ {body} }}")).ok().contains("%D 1234,")
    };
    for body in ["return 600 * 2 + 34;", "const int k = 617; return k * 2;", "return (1 && 2) + 1233;"] {
        assert!(folds("-O1", body), "{body}");
    }
    for body in [
        "int x = 617; return x * 2;",
        "int x; return (x = 600 + 17) + 617;",
        "return g + 634;",
        "int a[1] = {617}; return a[0] + 617;",
    ] {
        assert!(!folds("-O0", body) && !folds("-O1", body) && folds("-O2", body), "{body}");
    }
    assert!(
        !folds("-O2", "int i, x = 5; for (i = 0; i < 2; i++) x = x * x + 10; return x - 1;"),
        "no level runs a loop"
    );
}

#[test]
fn helpers_are_there_only_when_used() {
    let assembly =
        |expression: &str| ppjc("-o - -", format!("int x = 5; int main(void) {{ return {expression}; }}")).ok();
    assert!(!assembly("x * 1000 + x / 8").contains("H_"));
    assert!(assembly("x * x").contains("H_mul") && !assembly("x * x").contains("H_div"));
}

#[test]
fn the_simulator_names_the_address_and_line_of_a_fault() {
    ppjc("sim -", " MOVE 1, R0\n DW 70000000").fails(3, "undefined instruction 70000000, at address 4 on line 2");
    ppjc("sim -", "\n JP 50000").fails(3, "PC went outside memory, to 50000, at address 0 on line 2");
    ppjc("sim --max-cycles 9 -", "L JP L").fails(3, "the limit of 9 cycles was reached, at address 0 on line 1");
    ppjc("sim --machine classic -", " LOAD R0, (40000)\n HALT").fails(3, "address 40000 is outside memory");
    let lenient = ppjc("sim -", " LOAD R6, (40000)\n LOAD R6, (40004)\n HALT");
    assert_eq!((&*lenient.stdout, lenient.stderr.matches("outside memory").count()), ("0\n", 1));
    ppjc("--run --max-cycles 99 -", read(root().join("examples/primes.c"))).fails(3, "the limit of 99 cycles");
}
