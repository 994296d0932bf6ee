//! Partial inlining of a recursion's base case. In a recursion that branches, about half of the calls only find that
//! there is nothing to do. So each recursive call is replaced by the function's first tests, and is made only if they
//! fail.
//!
//! ```text
//!                               if v1 < 2 then b2(v1) else b1
//! v2 = call fib(v1)    =>   b1: v3 = call fib(v1)   jump b2(v3)
//!                           b2(v2):
//! ```
//!
//! It is safe because the copied tests change nothing on the way to the call, so the callee can make them again.

use cranelift_entity::EntitySet;

use crate::FunctionId;
use crate::analysis::Cfg;
use crate::edit::{can_be_inlined, inline_calls};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Op, StackBudget, Terminator, Ty};

const MAX_SIZE: usize = 20;

pub const BASE_CASE_INLINING: Pass = Pass::with_callees(
    "base-case-inlining",
    "Makes the first tests of a recursive function before calling it",
    inline_base_case,
);

fn inline_base_case(function: &mut Function, context: &Context) -> Change {
    let original =
        Some(context.callee(context.id)).filter(|&original| can_be_inlined(original) && original.slots.is_empty());
    let Some(short) = original.and_then(|original| base_case(original, context.id)) else { return Change::Nothing };
    let (cfg, loops) = (context.cfg(function), context.loops(function));
    Change::structural_if(inline_calls(function, cfg, loops, |id, _| (id == context.id).then_some(&short)))
}

/// A small function that makes the first tests of `function`, and calls it if they all fail.
fn base_case(function: &Function, id: FunctionId) -> Option<Function> {
    let cfg = Cfg::new(function);
    let quick = quick_blocks(function, &cfg);
    if !quick.contains(Function::ENTRY) {
        return None;
    }
    let mut short = function.clone();
    let otherwise = short.add_block(Terminator::Return(None), function.line);
    let call = Op::Call(id, function.parameters().into(), StackBudget::default());
    let result = short.append(otherwise, call, function.result.unwrap_or(Ty::Int), function.line);
    short[otherwise].terminator = Terminator::Return(function.result.map(|_| result));
    for &block in &cfg.order {
        for edge in short[block].terminator.edges_mut() {
            if !quick.contains(edge.target) || cfg.is_back_edge(block, edge.target) {
                *edge = otherwise.into();
            }
        }
    }
    short.clear_unreachable_blocks();
    (short.size() <= MAX_SIZE).then_some(short)
}

/// The blocks from which some path returns with no call and no loop, and changes nothing before its last block.
fn quick_blocks(function: &Function, cfg: &Cfg) -> EntitySet<Block> {
    let mut quick = EntitySet::new();
    for &block in cfg.order.iter().rev() {
        let (edges, mut code) = (function[block].terminator.edges(), function[block].code.iter());
        let is_quick = if edges.is_empty() {
            code.all(|&value| !function[value].is_call())
        } else {
            // If the path goes on to the call after all, the callee repeats what this block has done.
            code.all(|&value| function[value].is_check() || !function[value].has_effect())
                && edges.iter().any(|edge| quick.contains(edge.target))
        };
        if is_quick {
            quick.insert(block);
        }
    }
    quick
}
