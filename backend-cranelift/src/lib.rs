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
mod interface;
mod memory;
mod plan;
mod translate;

pub use interface::{Error, Options, Run};
use plan::Plan;
use ppjc_ir::Module;

/// Compiles and runs a module, then frees its code.
pub fn run(module: &Module, options: &Options) -> Result<Run, Error> {
    execute::run(Plan::new(module, options)?)
}

/// The Cranelift IR of each function, before Cranelift optimises it.
pub fn clif(module: &Module, options: &Options) -> Result<String, Error> {
    Plan::new(module, options)?.listing(|_, function| Ok(function.display().to_string()))
}

/// The machine code of each function, as assembly.
pub fn native(module: &Module, options: &Options) -> Result<String, Error> {
    Plan::new(module, options)?.listing(Plan::disassemble)
}
