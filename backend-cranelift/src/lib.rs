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

mod addresses;
mod arithmetic;
mod compile;
mod division;
mod divisors;
mod execute;
mod host;
mod indices;
mod interface;
mod interrupt;
mod link;
mod memory;
mod pipeline;
mod plan;
mod translate;
mod vectors;

pub use interface::{Cpu, Error, Options, Run};
#[doc(hidden)]
pub use pipeline::PIPELINE;
use plan::Plan;
use ppjc_ir::{Fault, Line, Module, OptLevel, Traceback};

/// Compiles and runs a module, then frees its code.
pub fn run(module: &Module, options: &Options) -> Result<Run, Error> {
    Ok(execute::execute(&Plan::new(module, options)?, None)?.0)
}

/// As [`run`], for a process that Ctrl-C should end. Just before that, `report` is given the line that was running.
/// It is called on the caller's thread, and this costs the run nothing. It works on Linux and macOS, and `report` is
/// never called elsewhere.
pub fn run_until_ctrl_c(module: &Module, options: &Options, report: &(dyn Fn(Line) + Sync)) -> Result<Run, Error> {
    Ok(execute::execute(&Plan::new(module, options)?, Some(report))?.0)
}

/// Runs a module that has faulted once more, with every call left in place, to see how it got there.
/// Those calls may overflow the stack where the first run did not, so the fault may be another.
pub fn replay(module: &Module, options: &Options) -> Result<Option<(Fault, Traceback)>, Error> {
    let options = Options { level: options.level.min(OptLevel::O1), ..*options };
    let (run, traceback) = execute::execute(&Plan { keeps_trail: true, ..Plan::new(module, &options)? }, None)?;
    Ok(run.result.err().map(|fault| (fault, traceback)))
}

/// The Cranelift IR of each function, as Cranelift is given it.
pub fn clif(module: &Module, options: &Options) -> Result<String, Error> {
    Plan::new(module, options)?.listing(|_, function| Ok(function.display().to_string()))
}

/// The host's triple and features as a comment, and then the machine code of each function as assembly.
pub fn native(module: &Module, options: &Options) -> Result<String, Error> {
    let plan = Plan::new(module, options)?;
    Ok(host::heading(&*plan.isa) + &plan.listing(Plan::disassemble)?)
}
