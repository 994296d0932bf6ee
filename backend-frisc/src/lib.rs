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

use std::borrow::Cow;

pub use assembly::{Assembly, FunctionInfo, Place, VariableInfo};
pub use interface::{Error, Options, SourceLines};
use memory_map::MemoryMap;
use ppjc_ir::ssa::CallGraph;
use ppjc_ir::{Module, OptLevel};

/// A function of more instructions is optimised in pieces.
const HUGE_FUNCTION: usize = 20_000;

/// Compiles a module that has passed [`ppjc_ir::verify`].
///
/// What runs at `-O0` should run at every level. So a program that a level would make too large, or make recurse with
/// more stack than `-O0` takes, is compiled at the level below.
pub fn compile(module: &Module, source: &SourceLines, options: &Options) -> Result<Assembly, Error> {
    let map = MemoryMap::new(module)?;
    let module = &*ppjc_ir::passes::zero_unset_locals(Cow::Borrowed(module));
    let below = match options.level {
        OptLevel::O0 => {
            return emit::program(module, &map, &stack::routines(module, options.checked)?, source, options.level);
        }
        OptLevel::O1 => OptLevel::O0,
        _ => OptLevel::O1,
    };
    let split = ppjc_ir::passes::without_huge_functions(Cow::Borrowed(module), HUGE_FUNCTION);
    let optimised = optimising::routines(&split, options).and_then(|optimised| {
        Ok((emit::program(&split, &map, &optimised.routines, source, options.level)?, optimised.spares_stack))
    });
    match optimised {
        Ok((assembly, true)) if !has_huge_recursion(module) => Ok(assembly),
        // `-O1` makes the smallest code, so its size is the one to report.
        Err(_) if below == OptLevel::O1 => compile(module, source, &Options { level: below, ..*options }),
        _ => compile(module, source, &Options { level: below, ..*options }).or(optimised.map(|(assembly, _)| assembly)),
    }
}

/// Each level of such a recursion would have a frame for the function and another for its piece.
fn has_huge_recursion(module: &Module) -> bool {
    let mut huge = module.functions.iter().filter(|(_, function)| function.code.len() > HUGE_FUNCTION).peekable();
    let graph = huge.peek().map(|_| CallGraph::of_module(module));
    graph.is_some_and(|graph| huge.any(|(id, _)| graph.is_recursive(id)))
}
