//! The native back end: compiles the IR for the host with Cranelift, and runs it in this process.
//!
//! Generated code never traps and never leaves its own memory. Every index and divisor is checked; a failed check
//! records the fault and returns through all the callers. `docs/architecture.md` has the whole argument.
//!
//! ```
//! let text = "ppjc-ir 1  entry main  function main() -> int { const 6  const 7  mul  return }";
//! let module: ppjc_ir::Module = text.parse().unwrap();
//! assert_eq!(ppjc_backend_cranelift::run(&module, &Default::default()).unwrap().result, Ok(42));
//! ```

mod compile;
mod execute;
mod memory;
mod translate;

use std::time::Duration;

use compile::Compiler;
use ppjc_ir::{Fault, Module, OptLevel, VerifyError};

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    pub level: OptLevel,
    /// With a limit, every loop and call also looks whether time is up.
    pub time_limit: Option<Duration>,
}

impl Default for Options {
    fn default() -> Options {
        Options { level: OptLevel::O2, time_limit: None }
    }
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Run {
    pub result: Result<i32, Fault>,
    /// Of machine code.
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
}

/// Compiles and runs a module, then frees its code.
pub fn run(module: &Module, options: &Options) -> Result<Run, Error> {
    execute::run(Compiler::new(module, options)?)
}

/// The Cranelift IR of each function, before Cranelift optimises it.
pub fn clif(module: &Module, options: &Options) -> Result<String, Error> {
    Compiler::new(module, options)?.listing(|_, function| Ok(function.display().to_string()))
}

/// The machine code of each function, as assembly.
pub fn native(module: &Module, options: &Options) -> Result<String, Error> {
    Compiler::new(module, options)?.listing(Compiler::disassemble)
}
