//! Divides a function into *stretches* that have no call in them. A value can be reused within its stretch without
//! being kept during a call, which matters in a recursion on a small stack.

use cranelift_entity::SecondaryMap;

use super::{Cfg, Loops};
use crate::ssa::{Block, Function, Value};

/// A stretch is known by where it begins.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stretch {
    #[default]
    Entry,
    /// It begins where paths meet that have made different calls.
    Join(Block),
    /// It begins after this call.
    After(Value),
}

/// The stretch that each block starts in.
pub fn call_free_stretches(function: &Function, cfg: &Cfg, loops: &Loops) -> SecondaryMap<Block, Stretch> {
    let last_call = |block: Block| function[block].code.iter().copied().rfind(|&value| function[value].is_call());
    let mut is_loop_without_calls = SecondaryMap::<Block, bool>::new();
    for this in loops.inner_first.iter().filter(|this| this.height <= 3) {
        is_loop_without_calls[this.header] = loops.blocks(this).iter().all(|&block| last_call(block).is_none());
    }
    let mut at_start = SecondaryMap::<Block, Stretch>::new();
    for &block in &cfg.order[1..] {
        let (back, forward): (Vec<Block>, Vec<Block>) =
            cfg.predecessors(block).iter().partition(|&&source| cfg.is_back_edge(source, block));
        let mut arriving = forward.iter().map(|&source| last_call(source).map_or(at_start[source], Stretch::After));
        let common = arriving.next().filter(|&first| arriving.all(|other| other == first));
        at_start[block] =
            common.filter(|_| back.is_empty() || is_loop_without_calls[block]).unwrap_or(Stretch::Join(block));
    }
    at_start
}
