//! Tail duplication copies the short end of a loop into the arms of a choice that lead to it. Each arm then goes back to
//! the loop's top by itself, which saves a jump in each iteration of a loop such as an interpreter's.
//!
//! ```text
//! b2: ...  jump b4                                b2: ...  v2 = add i, 1   if v2 < n then b1(v2) else b5
//! b3: ...  jump b4                          =>    b3: ...  jump b4
//! b4: v1 = add i, 1   if v1 < n then ...          b4: v1 = add i, 1   if v1 < n then b1(v1) else b5
//! ```
//!
//! It is safe because every path runs the same instructions as before. The loop then has several latches, which the
//! other passes on loops do not take, so this one runs after them.

use crate::edit::{copy_block, demote_to_variables, promote_variables};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Terminator};

const MAX_INSTRUCTIONS: usize = 3;
/// With fewer arms, copying saves too little. With more, the copies cost too much, since each passes all the loop's
/// variables.
const ARMS: std::ops::RangeInclusive<usize> = 3..=32;

pub const TAIL_DUPLICATION: Pass =
    Pass::on_function("tail-duplication", "Copies a loop's test into each arm of a choice before it", duplicate);

fn duplicate(function: &mut Function, context: &Context) -> Change {
    let cfg = context.cfg(function);
    let arms_of = |function: &Function, latch: Block| -> Vec<Block> {
        let jumps = |&source: &Block| matches!(function[source].terminator, Terminator::Jump(_));
        cfg.predecessors(latch).iter().copied().filter(jumps).collect()
    };
    let is_short_latch = |&block: &Block| {
        let Terminator::Branch(_, edges) = &function[block].terminator else { return false };
        edges.iter().any(|edge| cfg.dominates(edge.target, block))
            && !cfg.is_target_of_back_edge(block)
            && function[block].code.len() <= MAX_INSTRUCTIONS
            && ARMS.contains(&arms_of(function, block).len())
    };
    let latches: Vec<Block> = cfg.order.iter().copied().filter(is_short_latch).collect();
    if latches.is_empty() {
        return Change::Nothing;
    }
    demote_to_variables(function, &latches);
    for latch in latches {
        for arm in arms_of(function, latch).into_iter().skip(1) {
            let arguments = function[arm].terminator.edges()[0].arguments.clone();
            copy_block(function, latch, arm, &arguments);
        }
    }
    promote_variables(function);
    Change::Structural
}
