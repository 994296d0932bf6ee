//! `ppjc fuzz`. Solutions under test are shell commands around ppjc itself, with a flaw put in.

use crate::support::{Folder, Run, entries, is_installed, ppjc};

const PPJC: &str = env!("CARGO_BIN_EXE_ppjc");

/// The budget that every change must pass: 2,400 programs on every engine.
#[test]
fn all_engines_agree() {
    for (profile, cases) in [("full", 1_200), ("faults", 800), ("portable", 400)] {
        let summary = ppjc(&format!("fuzz --seed 1 --cases {cases} --profile {profile} --no-gcc"), "").ok();
        let discarded: u32 = summary.rsplit(' ').nth(1).unwrap().parse().unwrap();
        assert!(summary.contains(": 0 failed") && discarded * 100 < cases, "{summary}");
    }
}

#[test]
fn gcc_agrees_on_portable_programs() {
    if is_installed("gcc") {
        assert!(ppjc("fuzz --seed 5000 --cases 200 --profile portable", "").ok().contains("with gcc: 0 failed"));
    }
}

#[test]
fn a_seed_means_the_same_whatever_proptest_is_told() {
    let finding = |variables: &[(&str, &str)]| {
        let mut command = assert_cmd::Command::new(PPJC);
        command.envs(variables.iter().copied()).args(["fuzz", "--seed", "7", "--lab", "3", "--cmd", "true"]);
        command.output().unwrap().stdout
    };
    let told = [("PROPTEST_RNG_ALGORITHM", "xs"), ("PROPTEST_RNG_SEED", "3"), ("PROPTEST_MAX_SHRINK_ITERS", "0")];
    assert!(finding(&[]).starts_with(b"seed ") && finding(&told) == finding(&[]));
}

fn fuzz(folder: &Folder, flags: &str, command: &str) -> Run {
    let command = command.replace("ppjc", &format!("'{PPJC}'"));
    folder.run_with(["fuzz", "--seed", "1", "--cmd", &command].into_iter().chain(flags.split_whitespace()), "")
}

#[test]
fn right_solutions_pass() {
    let folder = Folder::new().with("mine/run.sh", format!("'{PPJC}' codegen -O0 && touch litter"));
    assert!(fuzz(&folder, "--cases 30 --solution mine", "sh run.sh").ok().contains(" 0 failed"));
    assert_eq!(entries(folder.path("mine")).len(), 1);
    assert!(fuzz(&folder, "--cases 60 --lab 3", "ppjc analyze").ok().contains(" 0 failed"));
}

#[test]
fn a_wrong_compiler_gets_a_small_program_saved_as_a_case() {
    let folder = Folder::new();
    let has_no_multiply = "sed 's/OP_PUTA/OP_DIJELI/' | ppjc codegen";
    let run = fuzz(&folder, "--out found", has_no_multiply);
    assert_eq!(run.status, 1);
    let case = entries(folder.path("found")).remove(0).display().to_string();
    let source = folder.read(&format!("{case}/test.c"));
    assert!(source.contains('*') && source.lines().count() <= 10 && source.contains("seed"), "{source}");
    assert_eq!(ppjc("--emit tree -", &source).ok(), folder.read(&format!("{case}/test.in")));
    assert_eq!(ppjc("--jit -", &source).ok(), folder.read(&format!("{case}/test.out")));
    assert_eq!(fuzz(&folder, "--cases 40 --without mul,div", has_no_multiply).status, 0);
}

#[test]
fn crashes_hangs_and_missed_rules_are_found() {
    for (flags, command, message, cause) in [
        ("", "tee tree | ppjc codegen && ! grep -q KR_WHILE tree", "failed (exit status: 1)", "while"),
        (
            "--timeout 1 --without functions,globals,loops,arrays",
            "tee tree | ppjc codegen; if grep -q KR_RETURN tree; then sleep 99; fi",
            "timed out",
            "return",
        ),
        ("--lab 3", "ppjc analyze | grep -v KR_BREAK; true", "expected `<naredba_skoka> ::= KR_BREAK", "break"),
    ] {
        let run = fuzz(&Folder::new(), flags, command);
        assert!(
            run.status == 1
                && run.stdout.contains(message)
                && run.stdout.contains(cause)
                && run.stdout.lines().count() <= 12,
            "{}",
            run.stdout
        );
    }
}
