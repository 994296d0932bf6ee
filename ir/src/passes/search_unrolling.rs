//! Search unrolling is for a loop that has no count, but goes along an array until its data tell it to stop. A fast copy
//! does several iterations after one test that they are all in bounds, and each keeps its own way out.
//!
//! ```text
//!                             if (i >= 0)
//! while (s[i]) i++;     =>        for (; i < length - 3; i += 4) { if (!s[i]) goto done; ... if (!s[i + 3]) ... }
//!                             while (s[i]) i++;
//! ```
//!
//! It is safe because the original loop stays, with its checks, and takes over near the end of the array. So a fault
//! keeps its line and its index.

use crate::Comparison::{Ge, Lt};
use crate::analysis::{Induction, Linear, Term, TripCount};
use crate::edit::{Guard, copy_blocks, demote_to_variables, drop_copies, promote_variables};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Edge, Function, Op, Terminator, Value};

const COPIES: i32 = 4;
/// Beside a longer body, a check costs next to nothing.
const MAX_SIZE: usize = 14;
/// In a shorter array, the original loop would do much of the work.
const MIN_LENGTH: i32 = 4 * COPIES;

/// A check whose index moves by a constant in each iteration.
struct MovingCheck {
    check: Value,
    index: Linear,
    stride: i32,
    length: Value,
}

struct Plan {
    original: Induction,
    checks: Vec<MovingCheck>,
}

/// The blocks that test whether there is room for one more iteration of the copy.
struct Head {
    first: Block,
    last: Block,
}

pub const SEARCH_UNROLLING: Pass = Pass::on_loops(
    "search-unrolling",
    "Checks the bounds once for several iterations of a loop that has no count",
    unroll,
);

fn unroll(function: &mut Function, context: &Context) -> Change {
    let candidates = context.innermost_loops(function).into_iter();
    let plans: Vec<Plan> = candidates.filter_map(|this| plan(function, context, this)).collect();
    if plans.is_empty() {
        return Change::Nothing;
    }
    // The tests are written first, while they can still use the values of other loops directly.
    let heads: Vec<Head> = plans.iter().map(|plan| write_tests(function, plan)).collect();
    let blocks: Vec<Block> = plans.iter().flat_map(|plan| plan.original.blocks.iter().copied()).collect();
    demote_to_variables(function, &blocks);
    plans.iter().zip(heads).for_each(|(plan, head)| write_copies(function, plan, head));
    promote_variables(function);
    Change::Structural
}

fn plan(function: &Function, context: &Context, original: Induction) -> Option<Plan> {
    let size = original.code(function).count() + original.blocks.len();
    if size > MAX_SIZE || original.has_call(function) || function[original.header()].no_unroll {
        return None;
    }
    let moving = |check: Value| {
        let Op::CheckIndex(index, length) = function[check] else { return None };
        let index = original.form(function, index)?;
        let stride = original.stride(&index)?.as_constant()?;
        let is_long = original.is_invariant(length) && function.as_constant(length).is_none_or(|n| n >= MIN_LENGTH);
        let is_small = (1..TripCount::SMALL as u32).contains(&stride.unsigned_abs());
        (is_long && is_small).then_some(MovingCheck { check, index, stride, length })
    };
    let in_every_iteration =
        original.blocks.iter().filter(|&&block| context.cfg(function).dominates(block, original.latch));
    let checks: Vec<_> =
        in_every_iteration.flat_map(|&block| &function[block].code).copied().filter_map(moving).collect();
    let is_search = !checks.is_empty() && TripCount::recognise(function, &original, context.ranges(function)).is_none();
    is_search.then_some(Plan { original, checks })
}

/// The end of the array that an index moves away from is tested once, and the other end in each iteration of the copy.
fn write_tests(function: &mut Function, Plan { original, checks }: &Plan) -> Head {
    let mut guard = Guard::new(function, original);
    for &MovingCheck { ref index, stride, length, .. } in checks {
        let first = original.first(guard.cursor.function, index);
        if stride > 0 { guard.require(&first, Ge, &0.into()) } else { guard.require(&first, Lt, &length.into()) }
    }
    let (function, old) = (&mut *guard.cursor.function, original.header());
    let (first, parameters) =
        (function.add_block(Terminator::Return(None), guard.cursor.line), function[old].parameters.clone());
    function[guard.cursor.block].terminator = Terminator::Jump(Edge { target: first, ..guard.original });
    let arguments = parameters.iter().map(|&value| function.add_parameter(first, function.ty(value))).collect();
    (guard.cursor.block, guard.original) = (first, Edge { target: old, arguments });
    for &MovingCheck { ref index, stride, length, .. } in checks {
        let here = index.terms.iter().fold(Linear::from(index.constant), |sum, &term| {
            let place = parameters.iter().position(|&parameter| parameter == term.value);
            sum.plus(&Term { value: place.map_or(term.value, |place| guard.original.arguments[place]), ..term }.into())
        });
        let travel = (COPIES - 1) * stride;
        match stride > 0 {
            true => guard.require(&here, Lt, &Linear::from(length).minus(&travel.into())),
            false => guard.require(&here, Ge, &(-travel).into()),
        }
    }
    Head { first, last: guard.cursor.block }
}

fn write_copies(function: &mut Function, Plan { original, checks }: &Plan, head: Head) {
    let checks: Vec<Value> = checks.iter().map(|moving| moving.check).collect();
    // These are the block that starts the next iteration, and the index of the edge by which it does.
    let (mut source, mut edge) = (head.last, 0);
    for _ in 0..COPIES {
        let copies = copy_blocks(function, &original.blocks);
        drop_copies(function, &copies, &checks);
        function[source].terminator.edges_mut()[edge].target = copies[&original.header()];
        (source, edge) = (copies[&original.latch], original.back);
    }
    function[source].terminator.edges_mut()[edge].target = head.first;
}
