//! Loop rotation, or loop inversion, moves a loop's test from its top to its bottom. An iteration then takes one branch
//! and no jump, and the body is sure to run once the loop is entered, which lets more code be moved out of it.
//!
//! ```text
//! while (i < n) body;     =>     if (i < n) do body; while (i < n);
//! ```
//!
//! The header is copied into the preheader, where it guards the first iteration, and the original is then reached only
//! from the end of the body. It is safe because every path runs the same instructions as before.

use crate::edit::{copy_block, demote_to_variables, promote_variables};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function};

const MAX_HEADER_SIZE: usize = 16;
/// Around a deeper nest than this, one jump less saves next to nothing.
const MAX_HEIGHT: u32 = 5;

pub const LOOP_ROTATION: Pass =
    Pass::on_loops("loop-rotation", "Moves a loop's test from its top to its bottom", rotate);

fn rotate(function: &mut Function, context: &Context) -> Change {
    let (cfg, loops) = (context.cfg(function), context.loops(function));
    let mut headers = Vec::new();
    for this in loops.inner_first.iter().filter(|this| this.height <= MAX_HEIGHT) {
        let edges = |block: Block| function[block].terminator.edges();
        let leaves = |block| edges(block).iter().any(|edge| !loops.contains(this, edge.target));
        let mut latches = cfg.predecessors(this.header).iter().filter(|&&source| loops.contains(this, source));
        if leaves(this.header)
            && latches.any(|&latch| !leaves(latch))
            && function[this.header].code.len() <= MAX_HEADER_SIZE
        {
            headers.push(this.header);
        }
    }
    if headers.is_empty() {
        return Change::Nothing;
    }
    demote_to_variables(function, &headers);
    for header in headers {
        let preheader = cfg.dominators.immediate(header);
        let arguments = function[preheader].terminator.edges()[0].arguments.clone();
        copy_block(function, header, preheader, &arguments);
    }
    promote_variables(function);
    Change::Structural
}
