//! Starts a shell command, and ends it with every process that it has started.

use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus};
use std::sync::{PoisonError, RwLock};

use process_wrap::std::{ChildWrapper, CommandWrap};

/// A new process holds all of our open files until it has loaded its program, and Linux refuses to run a file that
/// anyone has open for writing. So no process starts while a file is being written.
static STARTING: RwLock<()> = RwLock::new(());

/// Writes a file that may later be run. `write` must also close it.
pub fn between_starts<T>(write: impl FnOnce() -> T) -> T {
    let _no_start = STARTING.read().unwrap_or_else(PoisonError::into_inner);
    write()
}

/// Starts a process, at a moment when no such file is being written.
pub fn starting<T>(start: impl FnOnce() -> T) -> T {
    let _no_write = STARTING.write().unwrap_or_else(PoisonError::into_inner);
    start()
}

/// A process group, or on Windows a job. Dropping it ends all that is in it.
pub struct ProcessTree(Box<dyn ChildWrapper>);

impl ProcessTree {
    pub fn start(command: Command) -> io::Result<ProcessTree> {
        let mut command = CommandWrap::from(command);
        #[cfg(unix)]
        command.wrap(process_wrap::std::ProcessGroup::leader());
        #[cfg(windows)]
        command.wrap(process_wrap::std::JobObject);
        starting(|| command.spawn()).map(ProcessTree)
    }

    /// The shell's exit status, once it has ended.
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.inner_mut().try_wait()
    }
}

impl Drop for ProcessTree {
    /// An error here means that the processes are already gone.
    fn drop(&mut self) {
        _ = self.0.start_kill();
        _ = self.0.inner_mut().kill();
        // Windows cannot remove a folder while a process is still in it.
        #[cfg(windows)]
        let _ = self.0.wait();
    }
}

#[cfg(not(windows))]
pub fn shell(command: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]);
    shell
}

/// cmd does not know the escapes that `arg` would add. With `/S` it takes off the outer quotes, and only those.
#[cfg(windows)]
pub fn shell(command: &str) -> Command {
    use std::os::windows::process::CommandExt;
    let mut shell = Command::new("cmd");
    shell.raw_arg(format!("/D /S /C \"{command}\""));
    shell
}

/// `word` as one argument for this system's shell, whatever is in it.
pub fn quoted(word: impl AsRef<Path>) -> String {
    let word = word.as_ref().to_string_lossy();
    let is_plain = |character: char| {
        character.is_alphanumeric() || "_-./+".contains(character) || (cfg!(windows) && "\\:".contains(character))
    };
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into_owned()
    } else if cfg!(windows) {
        // Quotes do not keep cmd from expanding a `%`.
        format!("\"{}\"", word.replace('"', "\"\"").replace('%', "\"^%\""))
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
