//! The ways a command can end early, one for each exit status.

use std::io;
use std::path::Path;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    /// The input was rejected, or a test failed. It has been reported.
    Rejected,
    /// Wrong usage or an I/O error, yet to be reported.
    Usage(String),
    /// A fault or a limit at run time. It has been reported.
    Fault,
    /// The reader of stdout has seen enough.
    ClosedPipe,
}

impl Failure {
    /// `action` is a verb: what could not be done to `path`.
    pub fn file(action: &str, path: &Path, error: io::Error) -> Failure {
        Failure::Usage(format!("cannot {action} {}: {error}", path.display()))
    }
}

/// For writes to stdout. An error with any other file goes through [`Failure::file`], which names it.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Usage(format!("cannot write the output: {error}")),
        }
    }
}
