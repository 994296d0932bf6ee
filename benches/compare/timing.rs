//! Runs and times whole processes.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

pub struct Job {
    program: OsString,
    arguments: Vec<String>,
    expected: Option<String>,
}

impl Job {
    /// `arguments` are split at spaces.
    pub fn new(program: impl Into<OsString>, arguments: &str) -> Job {
        Job {
            program: program.into(),
            arguments: arguments.split_whitespace().map(str::to_owned).collect(),
            expected: None,
        }
    }

    pub fn with<const N: usize>(mut self, arguments: [&str; N]) -> Job {
        self.arguments.extend(arguments.map(str::to_owned));
        self
    }

    /// Every run must print this.
    pub fn prints(self, expected: &str) -> Job {
        Job { expected: Some(expected.trim_end().to_owned()), ..self }
    }
}

pub struct Workspace(tempfile::TempDir);

impl Workspace {
    pub fn new() -> Workspace {
        Workspace(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Gives stdout, stderr and the milliseconds taken.
    pub fn run(&self, job: &Job) -> (String, String, f64) {
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| fs::File::create(self.path(name)).unwrap());
        let mut command = Command::new(&job.program);
        // Cargo's library path would slow the start of every program.
        command
            .args(&job.arguments)
            .current_dir(self.0.path())
            .env_remove("LD_LIBRARY_PATH")
            .env_remove("PPJC_TARGET")
            .stdout(stdout)
            .stderr(stderr);
        let time =
            milliseconds(|| assert!(command.status().unwrap().success(), "{command:?}: {}", self.read("stderr")));
        let stdout = self.read("stdout");
        assert!(
            job.expected.as_ref().is_none_or(|expected| expected == stdout.trim_end()),
            "{command:?} gave a wrong result"
        );
        (stdout, self.read("stderr"), time)
    }

    /// Each job's median time. They take turns, so that a change in the machine's load falls on all alike.
    pub fn race<const N: usize>(&self, jobs: [Job; N], rounds: usize) -> [f64; N] {
        let times: Vec<[f64; N]> = (0..rounds).map(|_| jobs.each_ref().map(|job| self.run(job).2)).collect();
        std::array::from_fn(|job| median(times.iter().map(|round| round[job])))
    }
}

pub fn has(tool: &str) -> bool {
    Command::new(tool).arg("--version").output().is_ok()
}

pub fn milliseconds(work: impl FnOnce()) -> f64 {
    let started = Instant::now();
    work();
    started.elapsed().as_secs_f64() * 1e3
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
