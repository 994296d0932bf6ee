//! Runs the Python that has Unicorn. The tests of the `ppjc` command include this file too.

use std::io::Write as _;
use std::path::Path;
use std::process::{Command, Stdio};

fn python() -> Command {
    let mut command = Command::new(std::env::var_os("PPJC_PYTHON").unwrap_or("python3".into()));
    command.arg("-B");
    command
}

/// Says that a test skips, past the harness's capture. With `PPJC_REQUIRE_TOOLS` set, as in CI, it fails instead.
pub fn is_unicorn_installed() -> bool {
    let is_there = python().args(["-c", "from unicorn import Uc"]).output().is_ok_and(|run| run.status.success());
    if !is_there {
        assert!(std::env::var_os("PPJC_REQUIRE_TOOLS").is_none(), "Unicorn is missing");
        _ = writeln!(std::io::stderr(), "skipped: Unicorn is not here, in the Python that PPJC_PYTHON names");
    }
    is_there
}

/// Runs a script, and gives what it prints.
pub fn run(script: &Path, arguments: &[&str], input: &str) -> String {
    let mut child = python().arg(script).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    // The script answers while it reads, so one thread for both would fill the pipes and wait for ever.
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input.as_bytes()));
        child.wait_with_output().unwrap()
    });
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{script:?} failed after {} lines: {}", printed.lines().count(), output.status);
    printed
}
