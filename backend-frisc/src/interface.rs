//! Why a program may be refused.

use frisc_sim::MEMORY_SIZE;
use ppjc_ir::Line;
use ppjc_ir::pipeline::BrokenCode;
use ppjc_machine::program::Refusal;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the program needs {bytes} bytes, and FRISC has {MEMORY_SIZE} (256 KiB)")]
    TooLarge { bytes: u64 },
    #[error("a call of `{function}` needs {bytes} bytes of stack, and FRISC has {MEMORY_SIZE} (256 KiB) in all")]
    FrameTooLarge { function: String, line: Line, bytes: u64 },
    #[error("the program needs more than twice the {MEMORY_SIZE} bytes (256 KiB) that FRISC has")]
    FarTooLarge,
    /// `Options::verify` has found a bug in ppjc.
    #[doc(hidden)]
    #[error(transparent)]
    Broken(BrokenCode),
}

impl Error {
    pub(crate) fn of(refusal: Refusal) -> Error {
        match refusal {
            Refusal::TooLarge { bytes } => Error::TooLarge { bytes },
            Refusal::FrameTooLarge { function, line, bytes } => Error::FrameTooLarge { function, line, bytes },
            Refusal::FarTooLarge => Error::FarTooLarge,
            Refusal::Broken(broken) => Error::Broken(broken),
        }
    }
}
