//! Inlining replaces a call by a copy of its callee. That saves the call, and lets the other passes work on the
//! callee's code with what they know at this one place. A small recursive function is inlined into itself, which saves
//! every other level of calls.
//!
//! ```text
//! function square(v0) { v1 = mul v0, v0  return v1 }
//! v3 = call square(v2)                                 =>   v3 = mul v2, v2
//! ```
//!
//! The copy keeps its source lines, so a fault is reported where it was. A callee's local arrays move into its caller's
//! frame, where they take room for longer. Optimisation must not cause a stack overflow, so only small arrays move, and
//! never into a recursion.
//!
//! There are two rounds. The first leaves the calls of loops that only read, since one call is much easier to reuse, to
//! hoist or to drop than a loop is. The second takes those too, and any function that has just one call.

use rustc_hash::FxHashMap;

use crate::FunctionId;
use crate::analysis::Cfg;
use crate::edit::{can_be_inlined, inline_calls};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::Function;

/// A callee of this size is about as large as its call.
const TINY: usize = 12;
/// A callee of this size is worth its copy where the call is likely to run often.
const SMALL: usize = 80;
/// The only call of a function is replaced by a body up to this size, since the function itself then goes.
const LARGE: usize = 600;
/// A function is inlined into itself while it is no larger than this.
const SMALL_RECURSIVE: usize = 40;
/// Inlining may fill a frame up to so many bytes, or up to the second number where memory is small.
const MAX_FRAME_BYTES: u64 = 16 << 10;
const MAX_FRAME_BYTES_IN_SMALL_MEMORY: u64 = 64;

pub const INLINING: Pass =
    Pass::with_callees("inlining", "Replaces a call of a small function by a copy of its body", |function, context| {
        inline_callees(function, context, Round::First)
    });

pub const LATE_INLINING: Pass =
    Pass::with_callees("late-inlining", "Also inlines a large function that has just one call", |function, context| {
        inline_callees(function, context, Round::Second)
    });

pub const RECURSION_INLINING: Pass =
    Pass::with_callees("recursion-inlining", "Inlines a small recursive function into itself", inline_into_itself);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Round {
    First,
    Second,
}

fn inline_callees(function: &mut Function, context: &Context, round: Round) -> Change {
    let (graph, has_small_memory) = (&context.calls.graph, context.target.small_memory.is_some());
    let is_recursive = graph.is_recursive(context.id);
    let largest_frame = if has_small_memory { MAX_FRAME_BYTES_IN_SMALL_MEMORY } else { MAX_FRAME_BYTES };
    let mut room = if is_recursive { 0 } else { largest_frame.saturating_sub(function.frame_bytes()) };
    let mut sizes = FxHashMap::<FunctionId, Option<usize>>::default();
    Change::structural_if(inline_calls(function, context.cfg(function), context.loops(function), |id, is_in_loop| {
        let size = (*sizes.entry(id).or_insert_with(|| size_if_suitable(context, id, round)))?;
        // A recursion would keep the callee's values in each of its frames.
        let may_be_large = round == Round::Second && graph.call_count(id) == 1 && !is_recursive;
        let limit = match is_in_loop || is_recursive || context.is_hot {
            true if may_be_large => LARGE,
            true => SMALL,
            false => TINY,
        };
        let callee = Some(context.callee(id)).filter(|_| size <= limit)?;
        room = room.checked_sub(callee.frame_bytes())?;
        Some(callee)
    }))
}

/// The size of a callee, unless it is not to be inlined in this round at any size.
fn size_if_suitable(context: &Context, id: FunctionId, round: Round) -> Option<usize> {
    let (graph, callee, effects) = (&context.calls.graph, context.callee(id), context.calls.of(id));
    // Functions that call each other can be merged into the head of their recursion, which then calls only itself.
    let joins_its_head = !graph.is_head(id) && graph.is_recursive_call(context.id, id) && !context.must_save_stack();
    let is_reading_loop = || effects.writes.is_empty() && Cfg::new(callee).has_loops();
    let is_suitable = callee.size() <= LARGE
        && can_be_inlined(callee)
        && match round {
            Round::First => !graph.is_recursive(id) && !is_reading_loop(),
            Round::Second => !graph.is_recursive(id) || joins_its_head,
        };
    is_suitable.then(|| callee.size())
}

fn inline_into_itself(function: &mut Function, context: &Context) -> Change {
    // The values of both levels may be live during a call, and a larger function has more of them.
    let limit = if context.must_save_stack() { TINY } else { SMALL_RECURSIVE };
    if function.size() > limit || !can_be_inlined(function) || !function.slots.is_empty() {
        return Change::Nothing;
    }
    let (cfg, loops) = (context.cfg(function), context.loops(function));
    Change::structural_if(inline_calls(function, cfg, loops, |id, _| (id == context.id).then(|| context.callee(id))))
}
