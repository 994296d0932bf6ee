//! Moves a loop's test from its top to its bottom, so that a round takes one branch and no jump.
//!
//! The header is copied into the preheader, where it guards the first round. The original is then reached only from
//! the end of the body.

use super::copy::{copy_block, pass_through_variables};
use super::promote;
use crate::ssa::{Block, Function, Loops};

const MAX_HEADER_SIZE: usize = 16;
/// A jump saved around a deeper nest does not show.
const MAX_HEIGHT: u32 = 5;

pub fn rotate_loops(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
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
        return;
    }
    pass_through_variables(function, &headers);
    for header in headers {
        let preheader = cfg.dominator(header);
        let arguments = function[preheader].terminator.edges()[0].arguments.clone();
        copy_block(function, header, preheader, &arguments);
    }
    promote(function);
}
