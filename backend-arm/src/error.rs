//! Why a program may be refused.

use ppjc_ir::Line;
use ppjc_ir::pipeline::BrokenCode;
use ppjc_machine::program::Refusal;

use crate::memory_map::HIGH_BYTES;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// `bytes` leaves out the globals that have found room below the image.
    #[error(
        "the program needs {bytes} bytes from address 0x10000 on, and ARM has {HIGH_BYTES} (128 KiB) there; the 64 KiB \
         below can hold only the stack and globals that start as zero"
    )]
    TooLarge { bytes: u64 },
    #[error(
        "a call of `{function}` needs {bytes} bytes of stack, and ARM has less than that in one piece beside the code \
         and the globals"
    )]
    FrameTooLarge { function: String, line: Line, bytes: u64 },
    #[error("the program needs more than twice the {HIGH_BYTES} bytes (128 KiB) that ARM has for code")]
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
