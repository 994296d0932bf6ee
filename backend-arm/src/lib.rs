//! The ARM back end: from the IR to ARMv4T assembly for the course's machine.
//!
//! `-O0` is `stack`, and `-O1` and `-O2` are `optimising`. Both give a routine for each function, and `emit` writes
//! those out with the data and the `helpers`. `docs/arm.md` describes the output.
//!
//! ```
//! let text = "ppjc-ir 1  entry main  function main() -> int { const 6  const 7  mul  return }";
//! let module: ppjc_ir::Module = text.parse().unwrap();
//! let assembly = ppjc_backend_arm::compile(&module, &Default::default(), &Default::default()).unwrap();
//! assert!(assembly.text().contains("MOV R0, #42"));
//! ```

mod assembly;
mod code;
mod emit;
mod error;
mod helpers;
mod item;
mod memory_map;
mod optimising;
mod processor;
mod stack;
mod text;

pub use assembly::Assembly;
pub use error::Error;
use item::Item;
#[doc(hidden)]
pub use optimising::PIPELINE;
use ppjc_ir::pipeline::{Observer, Pipeline};
use ppjc_ir::{Module, OptLevel};
use ppjc_machine::program::{self, Addresses, BackEnd, Refusal, Routine};
pub use ppjc_machine::program::{Fallback, Options, SourceLines};
use ppjc_machine::{Located, MachineSteps, Placed};
use processor::Arm;

/// Compiles a module that has passed [`ppjc_ir::verify`].
///
/// If the program had to be compiled at a lower level than was asked for, [`Assembly::fallback`] says so.
pub fn compile(module: &Module, source: &SourceLines, options: &Options) -> Result<Assembly, Error> {
    compile_observed(module, source, options, None)
}

/// As [`compile`], and shows `observer` the code after each step.
#[doc(hidden)]
pub fn compile_observed(
    module: &Module,
    source: &SourceLines,
    options: &Options,
    observer: Observer,
) -> Result<Assembly, Error> {
    let (assembly, fallback) = program::compile::<Arm>(module, source, options, observer).map_err(Error::of)?;
    Ok(Assembly { fallback, ..assembly })
}

impl BackEnd for Arm {
    type Assembly = Assembly;
    const MEMORY_BYTES: u32 = memory_map::HIGH_BYTES;

    fn pipeline() -> &'static Pipeline<MachineSteps<Arm>> {
        &PIPELINE
    }

    fn place_globals(module: &Module) -> Result<Addresses, Refusal> {
        memory_map::place_globals(module)
    }

    fn spell(code: Vec<Located<Placed<Arm>>>) -> Vec<Located<Item>> {
        optimising::spell(code)
    }

    fn write(
        module: &Module,
        addresses: &Addresses,
        routines: &[Routine<Item>],
        source: &SourceLines,
        level: OptLevel,
    ) -> Result<Assembly, Refusal> {
        emit::program(module, addresses, routines, source, level)
    }
}
