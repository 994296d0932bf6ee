//! Runs a shell command in a folder of its own, under limits on its time and its output.
//!
//! This guards against mistakes, not malice: the command has all the rights of the user.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::files::{MAX_OUTPUT, copy_contents, largest_file, read_capped, scratch_folder};
use crate::machine::of_the_temporary_folder;
use crate::process::{ProcessTree, shell};
use crate::target::Target;

/// The time that a build may take, however short the limit for a case is.
const BUILD_TIME: Duration = Duration::from_secs(300);

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sandbox {
    /// Each scratch folder starts as a copy of this one, or else empty.
    pub template: Option<PathBuf>,
    /// The time limit for each command.
    pub timeout: Duration,
    /// A flag that ends every command when it is set. A Ctrl-C in the terminal does not reach them.
    pub interrupted: Arc<AtomicBool>,
    /// The processor that a lab 4 must write for. Without one, the file that it writes decides.
    pub target: Option<Target>,
}

impl Default for Sandbox {
    fn default() -> Sandbox {
        Sandbox { template: None, timeout: Duration::from_secs(10), interrupted: Arc::default(), target: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum End {
    Exited(ExitStatus),
    TimedOut,
    TooMuchOutput,
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Finished {
    pub end: End,
    pub stdout: String,
    pub stderr: String,
}

/// A folder that is removed on drop.
pub struct Scratch<'s> {
    sandbox: &'s Sandbox,
    folder: TempDir,
}

impl Sandbox {
    pub fn scratch(&self) -> io::Result<Scratch<'_>> {
        let folder = scratch_folder()?;
        if let Some(template) = &self.template {
            copy_contents(template, folder.path(), &self.interrupted)?;
        }
        Ok(Scratch { sandbox: self, folder })
    }

    pub(crate) fn build_in(&self, folder: &Path, command: &str) -> io::Result<Finished> {
        self.run_in(folder, command, "", self.timeout.max(BUILD_TIME))
    }

    fn run_in(&self, folder: &Path, command: &str, stdin: &str, timeout: Duration) -> io::Result<Finished> {
        // Files, unlike pipes, never block a child, and need no threads to drain them.
        let file = || tempfile::tempfile().map_err(of_the_temporary_folder);
        let [mut input, stdout, stderr] = [file()?, file()?, file()?];
        input.write_all(stdin.as_bytes()).map_err(of_the_temporary_folder)?;
        input.rewind()?;
        let allowed = largest_file(folder).max(MAX_OUTPUT);
        let mut shell = shell(command);
        shell.current_dir(folder).stdin(input).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?);
        self.check_interrupt()?;
        let (mut processes, started) = (ProcessTree::start(shell)?, Instant::now());
        let mut next_look = started;
        let end = loop {
            let status = processes.status()?;
            self.check_interrupt()?;
            let (now, mut has_huge_file) = (Instant::now(), false);
            if status.is_some() || now >= next_look {
                has_huge_file = largest_file(folder) > allowed;
                // Looking at many files is slow, so it gets no more than a tenth of the time.
                next_look = now + 10 * now.elapsed();
            }
            if stdout.metadata()?.len().max(stderr.metadata()?.len()) > MAX_OUTPUT || has_huge_file {
                break End::TooMuchOutput;
            } else if let Some(status) = status {
                break End::Exited(status);
            } else if started.elapsed() > timeout {
                break End::TimedOut;
            }
            std::thread::sleep((started.elapsed() / 16).clamp(Duration::from_micros(300), Duration::from_millis(10)));
        };
        drop(processes);
        Ok(Finished { end, stdout: read_capped(stdout)?, stderr: read_capped(stderr)? })
    }

    pub(crate) fn check_interrupt(&self) -> io::Result<()> {
        if self.interrupted.load(Ordering::Relaxed) { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
    }
}

impl Scratch<'_> {
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Runs `command` in `subfolder`. However the command ends, the processes that it started are ended too.
    pub fn run(&self, command: &str, subfolder: &str, stdin: &str) -> io::Result<Finished> {
        self.sandbox.run_in(&self.path().join(subfolder), command, stdin, self.sandbox.timeout)
    }
}

impl Finished {
    pub(crate) fn has_succeeded(&self) -> bool {
        matches!(self.end, End::Exited(status) if status.success())
    }
}
