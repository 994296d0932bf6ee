//! Running the binary, and finding the course's material.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;

/// The binary under test. `.ci/cross` names a script instead, which runs another processor's binary in an emulator.
pub const PPJC: &str = match option_env!("PPJC_UNDER_TEST") {
    Some(script) => script,
    None => env!("CARGO_BIN_EXE_ppjc"),
};

/// Every way to run a program, as arguments.
pub const ENGINES: [&str; 15] = [
    "--interpret",
    "--jit -O0",
    "--jit -O1",
    "--jit",
    "--run -O0",
    "--run",
    "--run -O2",
    "--run -O0 --machine classic",
    "--run -O1 --machine classic",
    "--run -O2 --machine classic",
    "--run -O0 --machine frisc3",
    "--run -O2 --machine frisc3",
    "--run -O0 --target arm",
    "--run --target arm",
    "--run -O2 --target arm",
];

/// The simulated processors at each level, with their indices checked.
pub const CHECKED_ENGINES: [&str; 6] = [
    "--run -O0 --checked",
    "--run --checked",
    "--run -O2 --checked",
    "--run -O0 --checked --target arm",
    "--run --checked --target arm",
    "--run -O2 --checked --target arm",
];

#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Checks that the run has succeeded, and returns its stdout.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Checks that the run printed no result, ended with `status`, and said `message`.
    #[track_caller]
    pub fn fails(self, status: i32, message: &str) {
        assert_eq!((self.status, &*self.stdout), (status, ""), "{}", self.stderr);
        assert!(self.stderr.contains(message), "no `{message}` in:\n{}", self.stderr);
    }
}

/// A folder to run `ppjc` in.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        read(self.path(name))
    }

    /// Runs `ppjc` in the folder. `arguments` are split at spaces.
    pub fn run(&self, arguments: &str, stdin: impl AsRef<[u8]>) -> Run {
        self.run_with(arguments.split_whitespace(), stdin)
    }

    /// Runs `ppjc` in the folder, with `PPJC_TARGET` set.
    pub fn run_for(&self, target: &str, arguments: &str) -> Run {
        finish(command_in(self.0.path(), PPJC).env("PPJC_TARGET", target).args(arguments.split_whitespace()))
    }

    pub fn run_with(
        &self,
        arguments: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>,
        stdin: impl AsRef<[u8]>,
    ) -> Run {
        run_in(self.0.path(), PPJC, arguments, stdin.as_ref())
    }
}

/// Runs a program in a folder. The time limit is there only to turn a hang into a failure.
pub fn run_in(
    folder: &Path,
    program: impl AsRef<std::ffi::OsStr>,
    arguments: impl IntoIterator<Item = impl AsRef<std::ffi::OsStr>>,
    stdin: &[u8],
) -> Run {
    finish(command_in(folder, program).args(arguments).write_stdin(stdin))
}

fn command_in(folder: &Path, program: impl AsRef<std::ffi::OsStr>) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(program);
    command
        .current_dir(folder)
        .env_remove("CLICOLOR_FORCE")
        .env_remove("PPJC_TARGET")
        .timeout(Duration::from_secs(600));
    command
}

fn finish(command: &mut assert_cmd::Command) -> Run {
    // Now and then Wine fails to start a process, with this error.
    const INTERNAL_ERROR: i32 = 1359;
    let output = match command.output() {
        Err(error) if cfg!(windows) && error.raw_os_error() == Some(INTERNAL_ERROR) => command.output(),
        first => first,
    };
    let output = output.unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap_or(-1), stdout, stderr }
}

/// Runs `ppjc` in the project's root, for commands that write no file.
pub fn ppjc(arguments: &str, stdin: impl AsRef<[u8]>) -> Run {
    run_in(root(), PPJC, arguments.split_whitespace(), stdin.as_ref())
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn read(path: impl AsRef<Path>) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned()
}

pub fn entries(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// A part of the course's material, which lives beside the project in `../shared`.
pub fn shared(part: &str) -> Option<PathBuf> {
    let path = root().join("../shared").join(part);
    available(path.exists(), &format!("../shared/{part}"), "PPJC_REQUIRE_SHARED").then_some(path)
}

pub fn is_installed(tool: &str) -> bool {
    available(std::process::Command::new(tool).arg("--version").output().is_ok(), tool, "PPJC_REQUIRE_TOOLS")
}

/// Says that a test skips, past the harness's capture. With the variable `required` set, as in CI, it fails instead.
pub fn available(is_there: bool, what: &str, required: &str) -> bool {
    if !is_there {
        assert!(std::env::var_os(required).is_none(), "{what} is missing");
        _ = writeln!(std::io::stderr(), "skipped: {what} is not here");
    }
    is_there
}

/// A seeded configuration, so that a property test tries the same cases every time.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Whether the process is gone, or goes within a few seconds. One that only waits to be collected counts as gone.
pub fn has_ended(pid: &str) -> bool {
    let is_gone = || {
        let (tool, arguments) = match cfg!(windows) {
            true => ("tasklist", ["/NH", "/FI", &format!("PID eq {pid}")].map(String::from)),
            false => ("ps", ["-opid=,stat=", "-p", pid].map(String::from)),
        };
        let listed =
            String::from_utf8_lossy(&std::process::Command::new(tool).args(arguments).output().unwrap().stdout)
                .into_owned();
        !listed.split_whitespace().any(|word| word == pid) || listed.contains(" Z")
    };
    (0..100).any(|_| {
        std::thread::sleep(Duration::from_millis(50));
        is_gone()
    })
}
