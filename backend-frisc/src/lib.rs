//! The FRISC back end: from the IR to assembly that FRISCjs accepts and every machine runs alike.
//!
//! `-O0` is `stack`, which follows the lab manual. `-O1` and `-O2` are `optimising`. Both give a routine for each
//! function, and `emit` writes those out with the data and the `helpers`. `docs/frisc.md` describes the output.
//!
//! ```
//! let text = "ppjc-ir 1  entry main  function main() -> int { const 6  const 7  mul  return }";
//! let module: ppjc_ir::Module = text.parse().unwrap();
//! let assembly = ppjc_backend_frisc::compile(&module, &Default::default(), &Default::default()).unwrap();
//! assert!(assembly.text().contains("MOVE %D 42, R6"));
//! ```

mod assembly;
mod code;
mod emit;
mod helpers;
mod interface;
mod memory_map;
mod optimising;
mod processor;
mod stack;

pub use assembly::{Assembly, FunctionInfo, Place, VariableInfo};
use code::Item;
use frisc_sim::isa::{Cond, Instruction, ReturnKind};
pub use interface::Error;
#[doc(hidden)]
pub use optimising::PIPELINE;
use ppjc_ir::pipeline::{Observer, Pipeline};
use ppjc_ir::{Module, OptLevel};
use ppjc_machine::program::{self, Addresses, BackEnd, Refusal, Routine};
pub use ppjc_machine::program::{Fallback, Options, SourceLines};
use ppjc_machine::{Located, MachineSteps, Placed};
use processor::Frisc;

/// Compiles a module that has passed [`ppjc_ir::verify`].
///
/// What runs at `-O0` should run at every level. So a program that a level would make too large, or make recurse with
/// more stack than `-O0` takes, is compiled at a lower level. [`Assembly::fallback`] then says so.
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
    let (assembly, fallback) = program::compile::<Frisc>(module, source, options, observer).map_err(Error::of)?;
    Ok(Assembly { fallback, ..assembly })
}

impl BackEnd for Frisc {
    type Assembly = Assembly;
    const MEMORY_BYTES: u32 = frisc_sim::MEMORY_SIZE;

    fn pipeline() -> &'static Pipeline<MachineSteps<Frisc>> {
        &PIPELINE
    }

    fn place_globals(module: &Module) -> Result<Addresses, Refusal> {
        memory_map::place_globals(module)
    }

    fn spell(code: Vec<Located<Placed<Frisc>>>) -> Vec<Located<Item>> {
        let item = |placed: Placed<Frisc>| match placed {
            Placed::Label(label) => Item::Label(label),
            Placed::Instruction(item) => item,
            Placed::Jump(cond, label) => code::jump(cond.unwrap_or(Cond::Always), label).into(),
            Placed::Return(cond) => Instruction::Ret(cond.unwrap_or(Cond::Always), ReturnKind::Subroutine).into(),
        };
        code.into_iter().map(|Located { instruction, line }| Located { instruction: item(instruction), line }).collect()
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
