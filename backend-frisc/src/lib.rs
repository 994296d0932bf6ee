//! The FRISC back end: from the IR to assembly that FRISCjs accepts and both machines run alike.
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
pub use interface::{Error, Options, SourceLines};
use memory_map::MemoryMap;
use ppjc_ir::{Module, OptLevel};

/// Compiles a module that has passed [`ppjc_ir::verify`].
pub fn compile(module: &Module, source: &SourceLines, options: &Options) -> Result<Assembly, Error> {
    let map = MemoryMap::new(module)?;
    if options.level == OptLevel::O0 {
        return emit::program(module, &map, &stack::routines(module, options.checked)?, source, options.level);
    }
    let split = ppjc_ir::passes::without_huge_functions(module);
    match emit::program(&split, &map, &optimising::routines(&split, options)?, source, options.level) {
        // Inlining and unrolling can be what made it too large.
        Err(Error::TooLarge { .. }) if options.level == OptLevel::O2 => {
            compile(module, source, &Options { level: OptLevel::O1, ..*options })
        }
        result => result,
    }
}
