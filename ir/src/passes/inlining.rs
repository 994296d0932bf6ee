//! Inlining replaces a call by a copy of its callee. That saves the call, and lets the other passes work on the
//! callee's code with what they know at this one place. A small recursive function is inlined into itself, which saves
//! every other level of calls.
//!
//! ```text
//! function square(v0) { v1 = mul v0, v0  return v1 }
//! v3 = call square(v2)                                 =>   v3 = mul v2, v2
//! ```
//!
//! The copy keeps its source lines, so a fault is reported where it was. A function with local arrays is never inlined:
//! its caller's frame would grow, and optimisation must not cause a stack overflow.

use rustc_hash::FxHashMap;

use crate::FunctionId;
use crate::edit::{can_be_inlined, inline_calls};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::Function;

/// A callee of this size is about as large as its call.
const TINY: usize = 12;
/// A callee of this size is worth its copy where the call is likely to run often.
const SMALL: usize = 80;
/// A function is inlined into itself while it is no larger than this.
const SMALL_RECURSIVE: usize = 40;

pub const INLINING: Pass =
    Pass::with_callees("inlining", "Replaces a call of a small function by a copy of its body", inline_callees);

pub const RECURSION_INLINING: Pass =
    Pass::with_callees("recursion-inlining", "Inlines a small recursive function into itself", inline_into_itself);

fn inline_callees(function: &mut Function, context: &Context) -> Change {
    let (graph, mut sizes) = (&context.calls.graph, FxHashMap::<FunctionId, usize>::default());
    Change::structural_if(inline_calls(function, context.cfg(function), context.loops(function), |id, is_in_loop| {
        let callee = Some(context.callee(id)).filter(|callee| !graph.is_recursive(id) && can_be_inlined(callee))?;
        let limit = if is_in_loop || graph.is_recursive(context.id) { SMALL } else { TINY };
        (*sizes.entry(id).or_insert_with(|| callee.size()) <= limit).then_some(callee)
    }))
}

fn inline_into_itself(function: &mut Function, context: &Context) -> Change {
    // The values of both levels may be live during a call, and a larger function has more of them.
    let limit = if context.must_save_stack() { TINY } else { SMALL_RECURSIVE };
    if function.size() > limit || !can_be_inlined(function) {
        return Change::Nothing;
    }
    let (cfg, loops) = (context.cfg(function), context.loops(function));
    Change::structural_if(inline_calls(function, cfg, loops, |id, _| (id == context.id).then(|| context.callee(id))))
}
