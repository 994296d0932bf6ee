//! Finds the functions of the stack IR that are mostly *straight code*: few jumps and calls for their length.
//!
//! What makes a large function costly in SSA form is its variables and operands times the places where paths meet. In
//! straight code that product is small, so the form is linear in size and the first passes are quick, however long the
//! function is and however many variables it has.

use cranelift_entity::EntitySet;

use super::CallGraph;
use crate::{Function, FunctionId, LocalId, Module, Op, Variable};

/// The most labels, jumps and calls.
const MAX_BREAKS: usize = 512;
/// The most block parameters that the variables and operands could need, for each instruction.
const MAX_PARAMETERS: usize = 8;

/// With `keeps_stack_small`, a recursive function is left out, since its frame would change with its variables' homes.
pub fn straight_functions(module: &Module, keeps_stack_small: bool) -> EntitySet<FunctionId> {
    let graph = keeps_stack_small.then(|| CallGraph::of_module(module));
    let mut straight = EntitySet::new();
    for (id, function) in &module.functions {
        if graph.as_ref().is_none_or(|graph| !graph.is_recursive(id)) && is_straight(module, function) {
            straight.insert(id);
        }
    }
    straight
}

fn is_straight(module: &Module, function: &Function) -> bool {
    let (mut labels, mut breaks, mut depth, mut deepest) = (0, 0, 0usize, 0);
    let (mut read, mut variables) = (EntitySet::<LocalId>::new(), 0);
    for instruction in &function.code {
        match instruction.op {
            Op::Label(_) => (labels, breaks, deepest) = (labels + 1, breaks + 1, deepest.max(depth)),
            Op::Load(Variable::Local(local)) => variables += usize::from(read.insert(local)),
            op => breaks += usize::from(op.jump_target().is_some() || matches!(op, Op::Call(_))),
        }
        // This counts the operands of both arms of a condition, and so errs on the safe side.
        depth = depth.saturating_add_signed(instruction.op.stack_change(module, function));
    }
    breaks <= MAX_BREAKS && labels * (variables + deepest) <= MAX_PARAMETERS * function.code.len()
}
