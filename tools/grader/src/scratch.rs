//! Runs a shell command in a folder of its own, under limits on its time and its output.
//!
//! This guards against mistakes, not malice: the command has all the rights of the user.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// For stdout, for stderr, and for each file that the command writes in the top of its folder.
pub const MAX_OUTPUT: u64 = 64 << 20;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sandbox {
    /// Each scratch folder starts as a copy of this one, or else empty.
    pub template: Option<PathBuf>,
    /// For each command.
    pub timeout: Duration,
    /// Set it to end every command, which a Ctrl-C in the terminal does not reach.
    pub interrupted: Arc<AtomicBool>,
}

impl Default for Sandbox {
    fn default() -> Sandbox {
        Sandbox { template: None, timeout: Duration::from_secs(10), interrupted: Arc::default() }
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
        let folder = tempfile::Builder::new().prefix("ppjc-").tempdir()?;
        if let Some(template) = &self.template {
            copy_contents(template, folder.path(), &fs::canonicalize(folder.path())?)?;
        }
        Ok(Scratch { sandbox: self, folder })
    }
}

impl Scratch<'_> {
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Runs `command` in `subfolder`. However it ends, so do the processes that it started.
    pub fn run(&self, command: &str, subfolder: &str, stdin: &str) -> io::Result<Finished> {
        // Files, unlike pipes, never block a child, and need no threads to drain them.
        let [mut input, stdout, stderr] = [tempfile::tempfile()?, tempfile::tempfile()?, tempfile::tempfile()?];
        input.write_all(stdin.as_bytes())?;
        input.rewind()?;
        let folder = self.path().join(subfolder);
        let allowed = largest_file(&folder).max(MAX_OUTPUT);
        let mut child = shell(command)
            .current_dir(&folder)
            .stdin(input)
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?)
            .spawn()?;

        let started = Instant::now();
        let mut watch = || loop {
            let status = child.try_wait()?;
            if stdout.metadata()?.len().max(stderr.metadata()?.len()) > MAX_OUTPUT || largest_file(&folder) > allowed {
                return Ok(End::TooMuchOutput);
            } else if self.sandbox.interrupted.load(Ordering::Relaxed) {
                return Err(io::Error::from(io::ErrorKind::Interrupted));
            } else if let Some(status) = status {
                return Ok(End::Exited(status));
            } else if started.elapsed() > self.sandbox.timeout {
                return Ok(End::TimedOut);
            }
            std::thread::sleep((started.elapsed() / 16).clamp(Duration::from_micros(300), Duration::from_millis(10)));
        };
        let end = watch();
        end_group(&mut child);
        Ok(Finished { end: end?, stdout: read_capped(stdout)?, stderr: read_capped(stderr)? })
    }
}

pub fn read_capped(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MAX_OUTPUT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
}

fn largest_file(folder: &Path) -> u64 {
    fs::read_dir(folder)
        .into_iter()
        .flatten()
        .filter_map(|entry| Some(entry.ok()?.metadata().ok()?.len()))
        .max()
        .unwrap_or(0)
}

/// Links are followed, so that writing through one cannot change the original. `scratch` is left out, in case the
/// template is the folder that holds it.
fn copy_contents(from: &Path, to: &Path, scratch: &Path) -> io::Result<()> {
    let here = fs::canonicalize(from)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let Ok(source) = fs::canonicalize(entry.path()) else { continue };
        let target = to.join(entry.file_name());
        if source.is_dir() && source != scratch && !here.starts_with(&source) {
            fs::create_dir(&target)?;
            copy_contents(&entry.path(), &target, scratch)?;
        } else if source.is_file() {
            fs::copy(&source, &target)?;
        }
    }
    Ok(())
}

#[cfg(unix)]
fn shell(command: &str) -> Command {
    use std::os::unix::process::CommandExt;
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).process_group(0);
    shell
}

#[cfg(not(unix))]
fn shell(command: &str) -> Command {
    let mut shell = Command::new("cmd");
    shell.args(["/C", command]);
    shell
}

/// An error here means that the processes are already gone.
fn end_group(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process_group(rustix::process::Pid::from_child(child), rustix::process::Signal::KILL);
    _ = child.kill();
    _ = child.wait();
}
