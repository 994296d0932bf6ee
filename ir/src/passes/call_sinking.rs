//! Call sinking moves a call onto the one edge after which its result is used, so that the other paths do not make it.
//! Where that edge leaves a loop, only the last iteration's call is left. This is the *partial dead code elimination*
//! of Knoop, Rüthing and Steffen (1994), kept to the instructions that are worth it.
//!
//! ```text
//! b1(i): v1 = call f(i)                          b1(i): v2 = add i, 1
//!        v2 = add i, 1                     =>           if v2 < n then b1(v2) else b3
//!        if v2 < n then b1(v2) else b2(v1)       b3:    v1 = call f(i)   jump b2(v1)
//! ```
//!
//! It is safe because the call writes nothing and is sure to return, and nothing that it moves past writes what it
//! reads. The arithmetic that only the call needs goes with it.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::{Cfg, Footprint};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Terminator, Value};

pub const CALL_SINKING: Pass =
    Pass::on_function("call-sinking", "Makes a harmless call only on the path that uses its result", sink);

#[derive(Clone, Copy)]
enum Use {
    Instruction(Value, Block),
    /// The block's terminator tests or returns the value.
    Terminator(Block),
    /// The block's edge with this index has the value as an argument.
    Edge(Block, usize),
}

fn sink(function: &mut Function, context: &Context) -> Change {
    // The arguments would be live across other calls in place of the result.
    if context.must_save_stack() {
        return Change::Nothing;
    }
    let (cfg, calls, uses, mut changed) = (context.cfg(function), context.calls, uses(function), false);
    for &block in &cfg.order {
        let Terminator::Branch(..) = function[block].terminator else { continue };
        let (mut sunk, mut written_later) = (FxHashMap::<Value, usize>::default(), Footprint::default());
        for &value in function[block].code.iter().rev() {
            let op = &function[value];
            let has_followed = |&one: &Use| matches!(one, Use::Instruction(user, _) if sunk.contains_key(&user));
            let may_move = match calls.of_call(op) {
                Some(effects) => effects.is_harmless() && !written_later.meets(calls.reads(function, op)),
                None => op.is_pure() && uses[value].iter().any(has_followed),
            };
            let is_only_after = |&edge: &usize| {
                let target = function[block].terminator.edges()[edge].target;
                let is_after = |&one: &Use| match one {
                    Use::Instruction(user, _) if let Some(&taken) = sunk.get(&user) => taken == edge,
                    Use::Edge(source, index) if source == block => index == edge,
                    Use::Instruction(_, place) | Use::Terminator(place) | Use::Edge(place, _) => {
                        is_behind(cfg, target, place)
                    }
                };
                !cfg.is_back_edge(block, target) && uses[value].iter().all(is_after)
            };
            if may_move && let Some(edge) = (0..2).find(is_only_after) {
                sunk.insert(value, edge);
            }
            written_later |= calls.writes(function, op);
        }
        for edge in (0..2).filter(|edge| sunk.values().any(|taken| taken == edge)) {
            let code = function[block].code.extract_if(.., |value| sunk.get(value) == Some(&edge)).collect();
            let middle = function.split_edge(block, edge);
            (function[middle].code, changed) = (code, true);
        }
    }
    Change::structural_if(changed)
}

/// Whether every path to `place` takes the one edge into `target`.
fn is_behind(cfg: &Cfg, target: Block, place: Block) -> bool {
    cfg.predecessors(target).len() == 1 && cfg.dominates(target, place)
}

fn uses(function: &Function) -> SecondaryMap<Value, SmallVec<[Use; 2]>> {
    let mut uses = SecondaryMap::<Value, SmallVec<[Use; 2]>>::new();
    for (block, data) in &function.blocks {
        for &user in &data.code {
            function[user].for_each_operand(|operand| uses[operand].push(Use::Instruction(user, block)));
        }
        data.terminator.own_operands().for_each(|operand| uses[operand].push(Use::Terminator(block)));
        for (index, edge) in data.terminator.edges().iter().enumerate() {
            edge.arguments.iter().for_each(|&argument| uses[argument].push(Use::Edge(block, index)));
        }
    }
    uses
}
