//! `-O1` and `-O2`. After the passes that both back ends share, a function goes through:
//!
//! | Step | Does |
//! | --- | --- |
//! | `addresses`, `multiply`, `divide` | spell out in SSA form what FRISC has no instruction for |
//! | `select` | chooses instructions and their `operands`, as `templates` on virtual registers |
//! | `allocate` | gives them real ones |
//! | `frame` | sets up the stack on the paths that need it |
//! | `peephole`, `layout` | drop needless comparisons and jumps |
//!
//! The first six arguments go in R0 to R5, the rest on the stack, and the result comes back in R6. No register is saved
//! by the callee. Instead callees are compiled first, so a caller knows exactly which registers a call changes.

mod addresses;
mod allocate;
mod divide;
mod frame;
mod frequency;
mod layout;
mod machine;
mod multiply;
mod operands;
mod peephole;
mod select;
mod templates;

use cranelift_entity::SecondaryMap;
use machine::RegSet;
use ppjc_ir::passes::{self, Folding};
use ppjc_ir::ssa::{CallGraph, Function};
use ppjc_ir::{FunctionId, Module};

use crate::code::Routine;
use crate::memory_map::{StackChecks, frame_size};
use crate::{Error, Options};

pub fn routines(module: &Module, options: &Options) -> Result<Vec<Routine>, Error> {
    let mut program = passes::optimise(module, passes::Options { level: options.level, checks: options.checked });
    let graph = CallGraph::of_program(&program);
    // A function that has not been compiled yet is part of a recursion, and may change anything.
    let mut changes = SecondaryMap::<FunctionId, RegSet>::with_default(RegSet::ALL);
    let (mut stack, mut routines) = (StackChecks::default(), Vec::new());
    for &id in &graph.bottom_up {
        let function = &mut program.functions[id];
        frame_size(&module.functions[id], function.slots.values().map(|&bytes| u64::from(bytes)).sum())?;
        prepare(function, options.level.into());
        let mut code = allocate::allocate(&select::select(function, &changes));
        changes[id] = code.changes;
        let frame = frame_size(&module.functions[id], code.frame_bytes)?;
        frame::insert(&mut code, frame, stack.needs_check(id, frame, &graph), function.line);
        code.blocks.values_mut().for_each(peephole::reuse_flags);
        routines.push(Routine { function: id, code: layout::linearise(code.blocks), locals: Vec::new() });
    }
    Ok(routines)
}

fn prepare(function: &mut Function, folding: Folding) {
    passes::run(function, "addresses", addresses::expand_elements);
    passes::run(function, "divide", divide::expand_constant_divisions);
    passes::run(function, "multiply", multiply::expand_constant_multiplications);
    passes::clean_up(function, folding);
    passes::run(function, "hoist", passes::hoist_invariants);
    passes::clean_up(function, folding);
}
