//! The FRISC back end: from the IR to assembly that FRISCjs accepts and every machine runs alike.
//!
//! `-O0` is `stack`, which follows the lab manual. `-O1` and `-O2` are `optimising`. Both give a `Routine` for each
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
mod recover;
mod stack;

pub use assembly::{Assembly, FunctionInfo, Place, VariableInfo};
pub use interface::{Error, Fallback, Options, SourceLines};
use memory_map::MemoryMap;
#[doc(hidden)]
pub use optimising::PIPELINE;
use ppjc_ir::analysis::CallGraph;
use ppjc_ir::pipeline::{Observer, Settings};
use ppjc_ir::{FunctionId, Module, OptLevel};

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
    let (&Options { level, checked, verify }, map) = (options, MemoryMap::new(module)?);
    if level == OptLevel::O0 {
        let zeroed = ppjc_ir::stack_passes::zero_unset_locals(module);
        let module = zeroed.as_ref().unwrap_or(module);
        return emit::program(module, &map, &stack::routines(module, checked)?, source, level);
    }
    let optimised = PIPELINE.optimise(module, Settings { level, checks: checked, verify }, observer)?;
    let attempt = optimising::routines(&optimised, verify, observer).and_then(|routines| {
        let assembly = emit::program(&optimised.module, &map, &routines.all, source, level)?;
        Ok((assembly, routines.deeper_recursion.or_else(|| split_recursion(module))))
    });
    let below = if level == OptLevel::O1 { OptLevel::O0 } else { OptLevel::O1 };
    let fall_back = |function: Option<FunctionId>| {
        let assembly = compile_observed(module, source, &Options { level: below, ..*options }, observer)?;
        let used = assembly.fallback.as_ref().map_or(below, |further| further.used);
        let recursion = function.map(|id| optimised.module.functions[id].name.clone());
        Ok(Assembly { fallback: Some(Fallback { wanted: level, used, recursion }), ..assembly })
    };
    match attempt {
        Ok((assembly, None)) => Ok(assembly),
        // If the program does not fit in memory at any lower level, the optimised code is kept.
        Ok((assembly, deeper @ Some(_))) => fall_back(deeper).or_else(|error| keep_unless_broken(error, Ok(assembly))),
        Err(error @ Error::Broken(_)) => Err(error),
        // `-O1` makes the smallest code, so its size is the one to report.
        Err(_) if below == OptLevel::O1 => fall_back(None),
        Err(at_o1) => fall_back(None).or(Err(at_o1)),
    }
}

/// A bug that the verifier finds at the lower level must not be hidden.
fn keep_unless_broken(error: Error, kept: Result<Assembly, Error>) -> Result<Assembly, Error> {
    if let Error::Broken(_) = error { Err(error) } else { kept }
}

/// A recursive function that is so large that it is split. Each level then has two frames, its own and its piece's.
fn split_recursion(module: &Module) -> Option<FunctionId> {
    let is_huge = |&id: &FunctionId| module.functions[id].code.len() > PIPELINE.target.largest_function;
    let mut huge = module.functions.keys().filter(is_huge).peekable();
    let graph = huge.peek().map(|_| CallGraph::of_module(module))?;
    huge.find(|&id| graph.is_recursive(id))
}
