//! Divides a function into stretches with no call in them. A value can be reused within its stretch without being kept
//! over a call.

use cranelift_entity::SecondaryMap;

use crate::ssa::{Block, Cfg, Function, Loops, Op, Value};

/// By where it begins.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stretch {
    #[default]
    Entry,
    /// Where paths meet that have had different calls.
    Join(Block),
    After(Value),
}

/// The stretch that each block starts in.
pub fn stretches(function: &Function, cfg: &Cfg) -> SecondaryMap<Block, Stretch> {
    let last_call =
        |block: Block| function[block].code.iter().copied().rfind(|&value| matches!(function[value], Op::Call(..)));
    let loops = Loops::new(cfg);
    let mut is_quiet_loop = SecondaryMap::<Block, bool>::new();
    for this in loops.inner_first.iter().filter(|this| this.height <= 3) {
        is_quiet_loop[this.header] = loops.blocks(this).iter().all(|&block| last_call(block).is_none());
    }
    let mut at_start = SecondaryMap::<Block, Stretch>::new();
    for &block in &cfg.order[1..] {
        let (back, forward): (Vec<Block>, Vec<Block>) =
            cfg.predecessors(block).iter().partition(|&&source| cfg.is_back_edge(source, block));
        let mut arriving = forward.iter().map(|&source| last_call(source).map_or(at_start[source], Stretch::After));
        let common = arriving.next().filter(|&first| arriving.all(|other| other == first));
        at_start[block] = common.filter(|_| back.is_empty() || is_quiet_loop[block]).unwrap_or(Stretch::Join(block));
    }
    at_start
}
