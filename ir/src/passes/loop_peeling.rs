//! Loop peeling puts copies of a loop's first iterations in front of it, where the counter is a known constant.
//!
//! ```text
//! for (j = 0; j < 3; j++)     =>     s += a[i];  s += a[i + 1];  s += a[i + 2];
//!     s += a[i + j];
//! ```
//!
//! It is safe because each copy keeps its tests, so the pass changes nothing by itself. Value numbering and range
//! propagation then decide those tests. A short loop is peeled whole and disappears, which makes the loop around it an
//! innermost one. So a product of small matrices, or a filter with a 3 by 3 window, can be vectorised. A loop that asks
//! whether this is its first iteration, as in `if (j == 0)`, is peeled once.

use crate::Comparison;
use crate::analysis::{Induction, Ranges, TripCount};
use crate::edit::{copy_blocks, demote_to_variables, promote_variables};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::Function;

const MAX_ITERATIONS: i64 = 16;
/// The most instructions in all the copies of one loop.
const MAX_SIZE: usize = 160;
/// From this many iterations on, a loop that walks along arrays is better left to the vectoriser.
const VECTOR_ITERATIONS: i64 = 12;
/// A function stops growing at this size.
const MAX_FUNCTION: usize = 1_500;

pub const LOOP_PEELING: Pass =
    Pass::on_loops("loop-peeling", "Copies the first iterations of an inner loop, or all of a short one", peel_loops);

fn peel_loops(function: &mut Function, context: &Context) -> Change {
    let (loops, mut candidates) = (context.loops(function), context.innermost_loops(function));
    // Only a loop inside another runs often enough to be worth the code.
    candidates.retain(|this| loops.depth(this.header()) > 1 && !this.has_call(function));
    let (ranges, mut room) = (context.ranges(function), MAX_FUNCTION.saturating_sub(function.size()));
    let plan = |this: Induction| {
        let size = this.code(function).count() + this.blocks.len();
        let choices =
            [all_iterations(function, &this, ranges), tests_for_first_iteration(function, &this).then_some(1)];
        let iterations = choices.into_iter().flatten().find(|iterations| iterations * size <= MAX_SIZE.min(room))?;
        room -= iterations * size;
        Some((this, iterations))
    };
    let plans: Vec<_> = candidates.into_iter().filter_map(plan).collect();
    if plans.is_empty() {
        return Change::Nothing;
    }
    let blocks: Vec<_> = plans.iter().flat_map(|(this, _)| this.blocks.iter().copied()).collect();
    demote_to_variables(function, &blocks);
    plans.iter().for_each(|(this, iterations)| peel(function, this, *iterations));
    promote_variables(function);
    Change::Structural
}

/// The number of iterations, if this is a short loop from one constant to another.
fn all_iterations(function: &Function, this: &Induction, ranges: &Ranges) -> Option<usize> {
    let trip_count =
        TripCount::recognise(function, this, ranges).filter(|trip_count| trip_count.start.terms.is_empty())?;
    let leaps = |pointer| {
        let stride = this.form(function, pointer).and_then(|form| this.stride(&form)?.as_constant());
        stride.is_none_or(|bytes| bytes.unsigned_abs() > 4)
    };
    let suits_vectors = !this.code(function).filter_map(|value| function[value].pointer()).any(leaps);
    let most = if suits_vectors { VECTOR_ITERATIONS - 1 } else { MAX_ITERATIONS };
    trip_count.iterations().filter(|iterations| (1..=most).contains(iterations)).map(|iterations| iterations as usize)
}

/// Whether a branch compares a counter with its start, so that it goes the same way in all later iterations.
fn tests_for_first_iteration(function: &Function, this: &Induction) -> bool {
    let mut tests = this.blocks.iter().filter_map(|&block| function[block].terminator.test_on(0));
    tests.any(|test| {
        let Some(counter) = this.counter(test.left) else { return false };
        let is_constant = function.as_constant(counter.start).is_some();
        is_constant && counter.start == test.right && !matches!(test.comparison, Comparison::Lt | Comparison::Ge)
    })
}

fn peel(function: &mut Function, this: &Induction, iterations: usize) {
    // These are the block that enters what is left of the loop, and the index of the edge by which it does.
    let (mut source, mut edge) = (this.preheader, 0);
    for _ in 0..iterations {
        let copies = copy_blocks(function, &this.blocks);
        function[source].terminator.edges_mut()[edge].target = copies[&this.header()];
        (source, edge) = (copies[&this.latch], this.back);
    }
    function[source].terminator.edges_mut()[edge].target = this.header();
}
