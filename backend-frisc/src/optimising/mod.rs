//! `-O1` and `-O2`. After the passes that both back ends share, a function goes through:
//!
//! | Step | Does |
//! | --- | --- |
//! | `pointers` | steps addresses along with a loop |
//! | `addresses`, `multiply`, `divide`, `truth` | spell out in SSA form what FRISC has no instruction for |
//! | `erratum` | takes the guard for a fault of FRISCjs out of loops |
//! | `select` | chooses instructions and their `operands`, as `templates` on virtual registers |
//! | `ppjc_machine::allocate` | gives them real ones |
//! | `ppjc_machine::share_slots`, `pack_frames` | make the frame small, and smaller still during a recursive call |
//! | `frame` | sets up the stack on the paths that need it |
//! | `peephole`, `layout` | drop needless comparisons and jumps |
//!
//! The first six arguments go in R0 to R5, the rest on the stack, and the result comes back in R6. No register is saved
//! by the callee. Instead callees are compiled first, so a caller knows exactly which registers a call changes.

mod addresses;
mod divide;
mod erratum;
mod frame;
mod layout;
mod multiply;
mod operands;
mod peephole;
mod pointers;
mod processor;
mod select;
mod templates;
#[cfg(test)]
mod tests;
mod truth;

use cranelift_entity::{EntitySet, SecondaryMap};
use ppjc_ir::passes::{self, Folding};
use ppjc_ir::ssa::{CallGraph, Cfg, Function};
use ppjc_ir::{FunctionId, Module};
use ppjc_machine::{Allocation, Processor, RegisterSet};
use processor::Frisc;
use select::Callee;

use crate::code::{Item, Routine};
use crate::memory_map::{StackChecks, frame_size};
use crate::{Error, Options};

/// A shorter chain of tests is as quick as a jump through a table.
const MIN_TABLE_CASES: usize = 5;

pub struct Optimised {
    pub routines: Vec<Routine>,
    /// No level of a recursion takes more stack than at `-O0`.
    pub spares_stack: bool,
}

pub fn routines(module: &Module, options: &Options) -> Result<Optimised, Error> {
    let &Options { level, checked, verify } = options;
    let mut program = passes::optimise(module, passes::Options { level, checks: checked, spares_stack: true, verify });
    let graph = CallGraph::of_program(&program);
    // A function that has not been compiled yet is part of a recursion, and may change anything.
    let mut changes = SecondaryMap::<FunctionId, RegisterSet>::with_default(Frisc::ALLOCATABLE);
    let (mut stack, mut routines, mut spares_stack) = (StackChecks::default(), Vec::new(), true);
    let (mut code_bytes, mut sure_to_return) = (0, EntitySet::new());
    for &id in &graph.bottom_up {
        let function = &mut program.functions[id];
        frame_size(&module.functions[id], function.slots.values().map(|&bytes| u64::from(bytes)).sum())?;
        let has_loops = Cfg::new(function).has_loops();
        if !has_loops && !function.instructions().any(|value| pointers::may_stop(&function[value], &sure_to_return)) {
            sure_to_return.insert(id);
        }
        if has_loops {
            prepare_loops(function, options.level.into(), &sure_to_return);
        }
        prepare(function, options.level.into());
        let callee = |callee| Callee { changes: changes[callee], recurses: graph.is_recursive_call(id, callee) };
        let selected = select::select(function, &callee);
        let mut allocation = ppjc_machine::allocate(selected);
        check(&allocation, "allocate", verify);
        changes[id] = allocation.clobbers;
        run(&mut allocation, "share words", ppjc_machine::share_slots);
        check(&allocation, "share words", verify);
        let bytes = frame_size(&module.functions[id], allocation.frame().bytes().into())?;
        run(&mut allocation, "pack frames", |allocation| spares_stack &= ppjc_machine::pack_frames(allocation));
        check(&allocation, "pack frames", verify);
        let mut code = frame::insert(&allocation, stack.needs_check(id, bytes, &graph), function.line);
        run(&mut code, "reuse flags", peephole::reuse_flags);
        let code = layout::linearise(code);
        code_bytes += 4 * code.iter().filter(|entry| !matches!(entry.item, Item::Label(_))).count() as u64;
        // By then the exact size helps nobody.
        if code_bytes > 2 * u64::from(frisc_sim::MEMORY_SIZE) {
            return Err(Error::FarTooLarge);
        }
        routines.push(Routine { function: id, code, locals: Vec::new() });
    }
    Ok(Optimised { routines, spares_stack })
}

fn run<C: ToString>(code: &mut C, name: &'static str, pass: impl FnOnce(&mut C)) {
    passes::observed(code, name, C::to_string, pass);
}

/// If `verify` is set, proves the allocation right, and panics if the step that has just run has broken it.
fn check(allocation: &Allocation<Frisc>, step: &str, verify: bool) {
    if verify && let Err(rejection) = ppjc_machine::check(allocation) {
        panic!("the allocation is wrong after `{step}`: {rejection}\n{}\n{allocation}", allocation.code);
    }
}

fn prepare_loops(function: &mut Function, folding: Folding, sure_to_return: &EntitySet<FunctionId>) {
    passes::run(function, "pointers", |function| pointers::step_pointers(function, sure_to_return));
    passes::run(function, "products", pointers::step_products);
    passes::clean_up(function, folding);
    if folding == Folding::Anything {
        passes::speed_up_loops(function, &[]);
    }
    passes::run(function, "carry", passes::carry_loads);
}

fn prepare(function: &mut Function, folding: Folding) {
    passes::run(function, "addresses", addresses::expand_elements);
    passes::run(function, "truth", truth::expand_comparisons);
    passes::run(function, "divide", divide::expand_constant_divisions);
    passes::run(function, "multiply", multiply::expand_constant_multiplications);
    passes::clean_up(function, folding);
    passes::run(function, "hoist", passes::hoist_invariants);
    passes::clean_up(function, folding);
    passes::run(function, "switch", |function| passes::chains_to_switches(function, MIN_TABLE_CASES));
    passes::run(function, "count down", erratum::count_down_to_equality);
    passes::run(function, "sink", passes::sink_increments);
}
