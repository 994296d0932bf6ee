//! The ways a command can end early, one for each exit status.

use std::fmt::Display;
use std::io;
use std::path::Path;

use ppjc_backend_cranelift as native;
use ppjc_driver::assembly::ArmRefusal;
use ppjc_driver::{Message, Rejection, WriteError, compile};

pub type Outcome<T = ()> = Result<T, Failure>;

pub const FAULT_STATUS: u8 = 3;

#[derive(Debug)]
pub enum Failure {
    /// The input was rejected, or a test failed.
    Rejected(Vec<Message>),
    /// Wrong usage or an I/O error.
    Usage(String),
    /// The input may well be right, but it uses what ppjc does not have.
    Unsupported(Vec<Message>),
    /// A fault or a limit at run time.
    Fault(Vec<Message>),
    /// Ctrl-C has ended a run.
    Interrupted(Vec<Message>),
    /// The reader of stdout has closed the pipe.
    ClosedPipe,
}

impl Failure {
    /// A test has failed. There is no message, since the result on stdout has said why.
    pub const FAILED_TEST: Failure = Failure::Rejected(Vec::new());

    /// The failure for an I/O error on a file. `action` is a verb: what could not be done to `path`.
    pub fn file(action: &str, path: &Path, error: io::Error) -> Failure {
        Failure::io(format!("cannot {action} {}", path.display()), &error)
    }

    /// Running out of memory, processes or descriptors is a limit, and no fault of the file's or the user's.
    pub fn io(what: impl Display, error: &io::Error) -> Failure {
        let text = format!("{what}: {error}");
        // ENFILE and EMFILE, for which the standard library has no kind.
        let lacks_descriptors = cfg!(unix) && matches!(error.raw_os_error(), Some(23 | 24));
        match matches!(error.kind(), io::ErrorKind::OutOfMemory | io::ErrorKind::WouldBlock) || lacks_descriptors {
            true => Failure::Fault(vec![Message::error(text)]),
            false => Failure::Usage(text),
        }
    }

    pub fn status(&self) -> u8 {
        match self {
            Failure::ClosedPipe => 0,
            Failure::Rejected(_) => 1,
            Failure::Usage(_) | Failure::Unsupported(_) => 2,
            Failure::Fault(_) | Failure::Interrupted(_) => FAULT_STATUS,
        }
    }

    /// Takes the messages that have not been shown yet.
    pub fn take_messages(&mut self) -> Vec<Message> {
        match self {
            Failure::Rejected(messages)
            | Failure::Unsupported(messages)
            | Failure::Fault(messages)
            | Failure::Interrupted(messages) => std::mem::take(messages),
            Failure::Usage(text) => vec![Message::error(text)],
            Failure::ClosedPipe => Vec::new(),
        }
    }
}

impl From<Rejection> for Failure {
    fn from(Rejection(messages): Rejection) -> Failure {
        Failure::Rejected(messages)
    }
}

impl From<ArmRefusal> for Failure {
    fn from(refusal: ArmRefusal) -> Failure {
        match refusal {
            ArmRefusal::Rejected(rejection) => rejection.into(),
            ArmRefusal::Unsupported(Rejection(messages)) => Failure::Unsupported(messages),
        }
    }
}

/// Converts an error in writing to stdout. An error with any other file goes through [`Failure::file`], which names it.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::Usage(format!("cannot write the output: {error}")),
        }
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Failure {
        match error {
            WriteError::Rejected(rejection) => rejection.into(),
            WriteError::Output(error) => error.into(),
        }
    }
}

impl From<native::Error> for Failure {
    fn from(error: native::Error) -> Failure {
        let mut message = Message::error(&error);
        match error {
            native::Error::Invalid(_) | native::Error::GlobalsTooLarge { .. } => {
                return Failure::Rejected(vec![message]);
            }
            native::Error::Broken(broken) => message = compile::bug_report(&broken),
            native::Error::Resources(_) => {}
            _ => message.diagnostic.help = Some("`--interpret` gives the same result without native code".to_owned()),
        }
        Failure::Fault(vec![message])
    }
}
