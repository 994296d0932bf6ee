//! Loop-invariant code motion moves what does not change in a loop to the loop's preheader, where it runs once.
//!
//! ```text
//! b0:    jump b1(0)                       b0:    v2 = mul a, b   jump b1(0)
//! b1(i): v2 = mul a, b              =>    b1(i): v3 = add i, v2
//!        v3 = add i, v2   ...                    ...
//! ```
//!
//! A pure value may move from anywhere in the loop. A check, a division, a load from an array or a call that writes
//! nothing may move only if the first iteration is sure to reach it before anything that may stop the run, for it then
//! faults exactly when it would have. A call that is harmless with any arguments may also overtake a check, though not
//! a way out of the loop. Nothing in the loop may overwrite what a load or a call reads. A store that a check overtakes
//! does not matter, because a fault ends the run.
//! See section 9.1 of Aho, Lam, Sethi and Ullman, "Compilers" (2006).

use crate::analysis::Footprint;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Op};

/// What is moved stays live through the whole loop. So only so many values are moved, and only out of the inner loops
/// of a nest.
const MAX_HOISTED: usize = 48;
const MAX_HEIGHT: u32 = 3;

pub const LOOP_INVARIANT_CODE_MOTION: Pass =
    Pass::on_loops("loop-invariant-code-motion", "Moves what a loop does not change out of it", hoist);

fn hoist(function: &mut Function, context: &Context) -> Change {
    let (cfg, loops, calls) = (context.cfg(function), context.loops(function), context.calls);
    let (mut homes, mut changed) = (function.defining_blocks(), false);
    for this in loops.inner_first.iter().filter(|this| this.height <= MAX_HEIGHT) {
        let preheader = cfg.dominators.immediate(this.header);
        let code = || loops.blocks(this).iter().flat_map(|&block| &function[block].code).map(|&value| &function[value]);
        let written = code().fold(Footprint::default(), |all, op| all | calls.writes(function, op));
        let mut room = if context.must_save_stack() && code().any(Op::is_call) { 0 } else { MAX_HOISTED };

        // What is left in an inner loop changes there, and so here too.
        let is_exit =
            |&block: &Block| function[block].terminator.edges().iter().any(|edge| !loops.contains(this, edge.target));
        let (own_blocks, mut may_have_stopped) = (loops.own_blocks(this), false);
        let exits: Vec<bool> = own_blocks.iter().map(is_exit).collect();
        let mut may_have_left = loops.blocks(this)[own_blocks.len()..].iter().any(is_exit);
        for (&block, is_exit) in own_blocks.iter().zip(exits) {
            let latches = &cfg.predecessors(this.header)[1..];
            let is_before_exits = !may_have_left && matches!(*latches, [latch] if cfg.dominates(block, latch));
            let mut is_sure_to_run =
                block == this.header || (is_before_exits && !may_have_stopped && this.is_innermost());
            may_have_left |= is_exit;
            for value in std::mem::take(&mut function[block].code) {
                let op = &function[value];
                let is_unchanged = || !written.meets(calls.reads(function, op));
                let may_move = match *op {
                    Op::Binary(op, _, divisor) if op.divides() => {
                        is_sure_to_run || function.as_constant(divisor).is_some_and(|n| n != 0)
                    }
                    Op::Load(access) => (is_sure_to_run || access.global_variable().is_some()) && is_unchanged(),
                    Op::Call(callee, ..) => {
                        let is_always_harmless = calls.of(callee).is_harmless() && !calls.of(callee).has_preconditions;
                        (is_sure_to_run || (is_before_exits && is_always_harmless))
                            && calls.has_reusable_result(op)
                            && is_unchanged()
                    }
                    _ => op.is_pure() || (op.is_check() && is_sure_to_run),
                };
                if room > 0 && may_move && op.operands().iter().all(|&operand| !loops.contains(this, homes[operand])) {
                    (homes[value], room, changed) = (preheader, room - 1, true);
                } else if calls.may_stop(op) {
                    (is_sure_to_run, may_have_stopped) = (false, true);
                }
                function[homes[value]].code.push(value);
            }
        }
    }
    Change::local_if(changed)
}
