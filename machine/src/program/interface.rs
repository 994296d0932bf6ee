//! What a caller asks of a back end, and why it may get less.

use std::collections::BTreeMap;
use std::fmt;

use ppjc_ir::pipeline::BrokenCode;
use ppjc_ir::{Line, OptLevel};

/// The text of the source's lines, to be shown in comments.
pub type SourceLines<'a> = BTreeMap<Line, &'a str>;

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    pub level: OptLevel,
    /// Check every index, and zero local arrays.
    pub checked: bool,
    /// Verify the code after each pass, check each register allocation, and give an error if either is wrong. This is
    /// the default in a debug build.
    pub verify: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { level: OptLevel::O1, checked: false, verify: cfg!(debug_assertions) }
    }
}

/// Why a program has no code. Each back end words this for its own processor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    TooLarge {
        bytes: u64,
    },
    FrameTooLarge {
        function: String,
        line: Line,
        bytes: u64,
    },
    /// The program needs more than twice the memory, so it has not been compiled to its end.
    FarTooLarge,
    Broken(BrokenCode),
}

impl From<BrokenCode> for Refusal {
    fn from(broken: BrokenCode) -> Refusal {
        Refusal::Broken(broken)
    }
}

/// Says that a program was compiled at a lower level than was asked for. Its `Display` gives the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fallback {
    pub wanted: OptLevel,
    pub used: OptLevel,
    /// The function whose recursion would have taken more stack. Without one, the code would have been too large.
    pub(crate) recursion: Option<String>,
}

impl fmt::Display for Fallback {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "this is compiled at -{:?}, because at -{:?} ", self.used, self.wanted)?;
        match &self.recursion {
            Some(function) => write!(f, "the recursion of `{function}` would take more stack than at -O0"),
            None => write!(f, "it would not fit in memory"),
        }
    }
}
