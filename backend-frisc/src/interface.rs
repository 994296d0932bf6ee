//! The options of a compilation for FRISC, and the errors with which it can fail.

use std::collections::BTreeMap;

use frisc_sim::MEMORY_SIZE;
use ppjc_ir::{Line, OptLevel};

/// The text of the source's lines, to be shown in comments.
pub type SourceLines<'a> = BTreeMap<Line, &'a str>;

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    pub level: OptLevel,
    /// Check every index, and zero local arrays.
    pub checked: bool,
    /// Verify the code after each pass, check each register allocation, and panic if either is wrong. This is the
    /// default in a debug build.
    pub verify: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { level: OptLevel::O1, checked: false, verify: cfg!(debug_assertions) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the program needs {bytes} bytes, and FRISC has {MEMORY_SIZE} (256 KiB)")]
    TooLarge { bytes: u64 },
    #[error("a call of `{function}` needs {bytes} bytes of stack, and FRISC has {MEMORY_SIZE} (256 KiB) in all")]
    FrameTooLarge { function: String, line: Line, bytes: u64 },
    #[error("the program needs more than twice the {MEMORY_SIZE} bytes (256 KiB) that FRISC has")]
    FarTooLarge,
}
