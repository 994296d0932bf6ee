//! Moves what does not change in a loop to its preheader.
//!
//! A pure value may move from anywhere. A check, a division or a load from an array may move only if the first round
//! is sure to reach it before any other check or call: it then faults exactly when it would have. A store that it
//! overtakes does not matter, because a fault ends the run.

use crate::ssa::{Function, Loops, Op, Region, Value};

/// A loop with more writes than this is taken to write everything.
const MAX_WRITES: usize = 64;
/// What is hoisted stays live through the whole loop. So only so much is, and only from the inner loops of a nest.
const MAX_HOISTED: usize = 48;
const MAX_HEIGHT: u32 = 3;

pub fn hoist_invariants(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    if loops.inner_first.is_empty() {
        return;
    }
    let mut homes = function.defining_blocks();
    for this in loops.inner_first.iter().filter(|this| this.height <= MAX_HEIGHT) {
        let preheader = cfg.dominator(this.header);
        let code = loops.blocks(this).iter().flat_map(|&block| &function[block].code).copied();
        let is_write = |&value: &Value| function[value].has_effect() && !function[value].is_check();
        let writes: Vec<Value> = code.filter(is_write).take(MAX_WRITES).collect();
        let may_call =
            writes.len() == MAX_WRITES || writes.iter().any(|&write| matches!(function[write], Op::Call(..)));
        let mut room = if function.is_frugal && may_call { 0 } else { MAX_HOISTED };

        // What is left in an inner loop changes there, and so here too.
        let mut may_have_left = false;
        for &block in loops.own_blocks(this) {
            let latches = &cfg.predecessors(this.header)[1..];
            let is_in_every_round =
                || this.is_innermost() && matches!(*latches, [latch] if cfg.dominates(block, latch));
            let mut is_sure_to_run = block == this.header || (!may_have_left && is_in_every_round());
            may_have_left |= function[block].terminator.edges().iter().any(|edge| !loops.contains(this, edge.target));
            for value in std::mem::take(&mut function[block].code) {
                let op = &function[value];
                let may_move = match *op {
                    Op::Binary(op, _, divisor) if op.divides() => {
                        is_sure_to_run || function.as_constant(divisor).is_some_and(|n| n != 0)
                    }
                    Op::Load(access) => {
                        (is_sure_to_run || matches!(access.region, Some(Region::Variable(_))))
                            && writes.len() < MAX_WRITES
                            && !writes.iter().any(|&write| function[write].may_write(access))
                    }
                    _ => op.is_pure() || (op.is_check() && is_sure_to_run),
                };
                if room > 0 && may_move && op.operands().iter().all(|&operand| !loops.contains(this, homes[operand])) {
                    (homes[value], room) = (preheader, room - 1);
                } else if op.is_check() || matches!(op, Op::Call(..)) {
                    (is_sure_to_run, may_have_left) = (false, true);
                }
                function[homes[value]].code.push(value);
            }
        }
    }
}
