//! Grading under cmd. Most other tests of the grader are written for sh.
#![cfg(windows)]

use std::time::Duration;

use crate::support::{Folder, PPJC};

/// A case for lab 4, and a copy of ppjc in a folder whose name needs quotes.
fn with_case_and_tool() -> Folder {
    let folder = Folder::new().with("seven.c", "int main(void) { return 7; }");
    folder.run("test --make cases seven.c", "").ok();
    folder.with("my tools/x.exe", std::fs::read(PPJC).unwrap())
}

/// The quoted path of ppjc, with the drive that a path from a build on Linux lacks.
fn quoted_ppjc() -> String {
    format!("\"{}\"", std::path::absolute(PPJC).unwrap().display())
}

#[test]
fn a_quoted_command_reaches_cmd_as_it_was_written() {
    let folder = with_case_and_tool();
    let command = format!("\"{}\" codegen -o \"a.frisc\"", folder.path("my tools\\x.exe").display());
    assert!(folder.run_with(["test", "cases", "--cmd", &command], "").ok().ends_with("1 passed, 0 failed\n"));
}

#[test]
fn a_time_limit_ends_the_students_program_and_not_only_cmd() {
    let folder = with_case_and_tool().with("loop.c", "int main(void) { while (1); return 0; }");
    let tool = folder.path("my tools\\x.exe");
    let command = format!("\"{}\" --run \"{}\"", tool.display(), folder.path("loop.c").display());
    let run = folder.run_with(["test", "cases", "--timeout", "3", "--cmd", &command], "");
    assert!(run.status == 1 && run.stdout.contains("time"), "{}", run.stdout);
    // A program's file cannot be written to while it runs.
    let is_free = || std::fs::File::options().write(true).open(&tool).is_ok();
    assert!((0..50).any(|_| {
        std::thread::sleep(Duration::from_millis(100));
        is_free()
    }));
}

#[test]
fn python_is_found_as_py_or_as_python() {
    for name in ["py", "python"] {
        let script = format!("@if exist %1 {} codegen\r\n", quoted_ppjc());
        let folder = with_case_and_tool().with("mine/GeneratorKoda.py", "").with(&format!("bin/{name}.cmd"), script);
        let system = std::path::Path::new(&std::env::var_os("SystemRoot").unwrap()).join("System32");
        let mut command = assert_cmd::Command::new(PPJC);
        command.current_dir(folder.path("")).env("PATH", std::env::join_paths([folder.path("bin"), system]).unwrap());
        let output = command.args(["test", "cases", "--solution", "mine"]).ok().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(&format!("`{name} GeneratorKoda.py`")));
    }
}

#[test]
fn the_fuzzer_runs_a_solution() {
    let command = format!("{} codegen", quoted_ppjc());
    let run = Folder::new().run_with(["fuzz", "--seed", "1", "--cases", "10", "--cmd", &command], "");
    assert!(run.ok().ends_with("10 programs from seed 1: 0 failed, 0 discarded\n"));
}
