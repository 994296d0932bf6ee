//! What a caller asks for, and what it gets.

use std::time::Duration;

use ppjc_ir::pipeline::BrokenCode;
use ppjc_ir::{Fault, OptLevel, VerifyError};

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    pub level: OptLevel,
    /// With a limit, every loop and call also looks whether time is up.
    pub time_limit: Option<Duration>,
    pub cpu: Cpu,
    /// Verify the code after each of our passes, and in Cranelift. This is the default in a debug build.
    pub verify: bool,
}

/// Which instructions of the host's architecture the code may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cpu {
    /// The code may use every instruction that this processor has.
    #[default]
    Native,
    /// The code uses only the instructions that every processor of the architecture has.
    Baseline,
}

impl Default for Options {
    fn default() -> Options {
        Options { level: OptLevel::O2, time_limit: None, cpu: Cpu::Native, verify: cfg!(debug_assertions) }
    }
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Run {
    pub result: Result<i32, Fault>,
    /// The size of the machine code.
    pub bytes: usize,
}

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Invalid(#[from] VerifyError),
    #[error("the program's globals take {bytes} bytes, and the limit is 1 GiB")]
    GlobalsTooLarge { bytes: u64 },
    #[error("Cranelift cannot compile this program for this machine: {0}")]
    Codegen(String),
    #[error("no memory or thread to run the program in: {0}")]
    Resources(#[from] std::io::Error),
    #[error("ppjc cannot make native code for {triple}")]
    UnsupportedHost { triple: String },
    #[error("this system does not let a program run code that it has made: {0}")]
    NoExecutableMemory(std::io::Error),
    /// [`Options::verify`] has found a bug in ppjc.
    #[doc(hidden)]
    #[error(transparent)]
    Broken(#[from] BrokenCode),
}
