//! Pipes, descriptors and limits, as a shell sets them.
#![cfg(target_os = "linux")]

use crate::support::{Folder, PPJC, Run, run_in};

const FIB: &str = "int fib(int n) { if (n < 2) return n; return fib(n - 1) - -fib(n - 2); \
     } int main(void) { return fib(10); }";

fn shell(folder: &Folder, script: &str) -> Run {
    let script = format!("ppjc() {{ '{}' \"$@\"; }}; unset RUST_BACKTRACE; {script}", PPJC);
    run_in(&folder.path(""), "bash", ["-c", &script], b"")
}

#[test]
fn an_output_that_is_an_open_descriptor_is_appended_to() {
    let folder = Folder::new().with("p.c", FIB);
    let assembly = folder.run("p.c -o -", "").ok();
    for script in [
        "echo old > log; ppjc p.c -o /dev/stdout >> log; echo new >> log",
        "{ echo old; ppjc p.c -o /dev/stdout; echo new; } > log",
        "echo old > log; ppjc p.c -o /dev/stderr 2>> log; echo new >> log",
        "echo old > log; ppjc p.c -o /dev/fd/5 5>> log; echo new >> log",
        "echo old > log; ln -sf /proc/self/fd/1 link; ppjc p.c -o link >> log; echo new >> log",
    ] {
        shell(&folder, script).ok();
        assert_eq!(folder.read("log"), format!("old\n{assembly}new\n"), "{script}");
    }
}

#[test]
fn a_closed_pipe_changes_no_verdict() {
    let folder = Folder::new().with("p.c", FIB).with("q.c", FIB).with("g.txt", "S -> a");
    let unread = |command: &str| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut ppjc = std::process::Command::new(PPJC);
        ppjc.current_dir(folder.path("")).args(command.split(' ')).stdout(writer).output().unwrap().status.code()
    };
    assert_eq!(unread("test cases --make p.c q.c"), Some(0));
    assert_eq!(folder.read("cases/q/test.out"), "55\n");
    assert_eq!(unread("test cases"), Some(0));
    assert_eq!(unread("test cases --cmd true"), Some(1));
    assert_eq!(unread("fuzz --seed 1 --lab 3 --cmd true --out found"), Some(1));
    assert_eq!(unread("grammar trace g.txt --method ll1 a a"), Some(1));
}

#[test]
fn little_memory_gives_a_result_or_a_message() {
    let functions: String = (0..2_000).map(|n| format!("int f{n}(int x) {{ return x + {n}; }}")).collect();
    let arrays: String = (0..40_000).map(|n| format!("int a{n}[1024] = {{1}};")).collect();
    let folder = Folder::new()
        .with("fib.c", FIB)
        .with("many.c", format!("{functions} {FIB}"))
        .with("globals.c", format!("{arrays} {FIB}"))
        .with("endless.c", "int f(int n) { return 1 - f(n); } int main(void) { return f(1); }");
    let limited = |kib: u32, arguments: &str| shell(&folder, &format!("ulimit -v {kib}; ppjc {arguments}"));
    assert_eq!(limited(120_000, "--jit fib.c").ok(), "55\n");
    // The globals take 160 MB, and would not fit twice.
    assert_eq!(limited(300_000, "--jit globals.c").ok(), "55\n");
    limited(120_000, "--jit globals.c").fails(3, "memory");
    limited(120_000, "--jit endless.c").fails(3, "could be had for its stack");
    limited(120_000, "--interpret endless.c").fails(3, "memory");
    limited(120_000, "fuzz -j 64").fails(3, "cannot start the jobs");
    for engine in ["--jit", "--run"] {
        let run = shell(&folder, &format!("ulimit -v 120000; RUST_MIN_STACK=999999999 ppjc {engine} many.c"));
        assert_eq!(run.ok(), "55\n", "{engine}");
    }
}

#[test]
fn a_file_that_is_too_large_is_refused_unread() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.c")).unwrap().set_len((1 << 30) + 1).unwrap();
    for arguments in ["huge.c", "lex < huge.c"] {
        shell(&folder, &format!("ulimit -v 120000; ppjc {arguments}")).fails(2, "larger than 1 GiB");
    }
}

/// Status 3 is for faults of the user's program and for limits. A test that accepts it must not pass a crash.
#[test]
fn an_abort_is_not_passed_off_as_a_fault() {
    let folder = Folder::new().with("spin.c", "int main(void) { for (;;); }");
    let script = format!("ulimit -c 0; '{PPJC}' --interpret spin.c & sleep 1; kill -ABRT $!; wait $!; echo $?");
    assert_eq!(shell(&folder, &script).ok(), "134\n");
}
