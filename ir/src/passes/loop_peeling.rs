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
//!
//! *Complete peeling* takes longer loops too, if much of each iteration depends on the counter alone, and so folds away.
//! Neither pass takes a loop that works only on constants, since that would be run at compile time.

use rustc_hash::FxHashSet;

use crate::Comparison;
use crate::analysis::{Induction, Linear, Ranges, TripCount};
use crate::edit::{copy_blocks, demote_to_variables, promote_variables};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Function, Op, Value};

const MAX_ITERATIONS: usize = 16;
/// The most instructions in all the copies of one loop.
const MAX_SIZE: usize = 160;
/// The most instructions that complete peeling may leave of one loop, once they have been folded.
const MAX_FOLDED_SIZE: usize = 448;
/// From this many iterations on, a loop that walks along arrays is better left to the vectoriser.
const VECTOR_ITERATIONS: usize = 12;
/// A function stops growing at this size.
const MAX_FUNCTION: usize = 1_500;

pub const LOOP_PEELING: Pass =
    Pass::on_loops("loop-peeling", "Copies the first iterations of an inner loop, or all of a short one", peel_loops);

pub const COMPLETE_PEELING: Pass = Pass::on_loops(
    "complete-peeling",
    "Copies all the iterations of an inner loop in which much depends on the counter alone",
    peel_completely,
);

/// How many iterations of a loop to peel, and by how many instructions the function then grows.
struct Plan {
    iterations: usize,
    growth: usize,
}

fn peel_loops(function: &mut Function, context: &Context) -> Change {
    peel_where(function, context, |function, this| {
        let is_for_vectors = context.target.has_vectors && suits_vectors(function, this);
        let all = all_iterations(function, this, context.ranges(function))
            .filter(|&iterations| iterations < VECTOR_ITERATIONS || !is_for_vectors);
        let choices = [all, tests_for_first_iteration(function, this).then_some(1)].into_iter().flatten();
        let mut plans = choices.map(|iterations| Plan { iterations, growth: iterations * size(function, this) });
        plans.find(|plan| plan.growth <= MAX_SIZE)
    })
}

fn peel_completely(function: &mut Function, context: &Context) -> Change {
    peel_where(function, context, |function, this| {
        let iterations = all_iterations(function, this, context.ranges(function))?;
        let left = size(function, this) - count_folding(function, this);
        let is_worth_it = 3 * left <= 2 * size(function, this) && iterations * left <= MAX_FOLDED_SIZE;
        is_worth_it.then_some(Plan { iterations, growth: iterations * left })
    })
}

fn peel_where(
    function: &mut Function,
    context: &Context,
    plan: impl Fn(&Function, &Induction) -> Option<Plan>,
) -> Change {
    let (loops, mut candidates) = (context.loops(function), context.innermost_loops(function));
    // Only a loop inside another runs often enough to be worth the code.
    candidates.retain(|this| loops.depth(this.header()) > 1 && !this.has_call(function) && has_data(function, this));
    let mut room = MAX_FUNCTION.saturating_sub(function.size());
    let plan = |this: Induction| {
        let Plan { iterations, growth } = plan(function, &this)?;
        room = room.checked_sub(growth)?;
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

fn size(function: &Function, this: &Induction) -> usize {
    this.code(function).count() + this.blocks.len()
}

/// Whether the loop touches memory, or reads a value from before it that is no constant.
fn has_data(function: &Function, this: &Induction) -> bool {
    let read = this.code(function).flat_map(|value| function[value].operands());
    let tested = this.blocks.iter().flat_map(|&block| function[block].terminator.operands());
    let mut inputs = read.chain(tested).chain(this.entry(function).arguments.iter().copied());
    inputs.any(|value| this.is_invariant(value) && function.as_constant(value).is_none())
}

/// The instructions of an iteration that are expected to vanish when the counters are constants. Some become constants
/// themselves, and some only add one to an invariant, which a load or a store can do by its offset.
fn count_folding(function: &Function, this: &Induction) -> usize {
    let is_fixed = |start: Value, step: &Linear| function.as_constant(start).is_some() && step.terms.is_empty();
    let counters = this.counters.iter().filter(|counter| is_fixed(counter.start, &counter.step));
    let mut constants: FxHashSet<Value> = counters.map(|counter| counter.parameter).collect();
    let (mut offsets, mut count) = (FxHashSet::default(), 0);
    for value in this.code(function) {
        let is_constant = |operand: Value| constants.contains(&operand) || function.as_constant(operand).is_some();
        let is_offset =
            |operand: Value| is_constant(operand) || offsets.contains(&operand) || this.is_invariant(operand);
        let (op, operands) = (&function[value], function[value].operands());
        if (op.is_pure() || op.is_check()) && operands.iter().copied().all(is_constant) {
            count += usize::from(constants.insert(value));
        } else if matches!(op, Op::Binary(Arith::Add, ..) | Op::Element(..)) && operands.into_iter().all(is_offset) {
            count += usize::from(offsets.insert(value));
        }
    }
    count
}

/// The number of iterations, if this is a short loop from one constant to another.
fn all_iterations(function: &Function, this: &Induction, ranges: &Ranges) -> Option<usize> {
    let trip_count =
        TripCount::recognise(function, this, ranges).filter(|trip_count| trip_count.start.terms.is_empty())?;
    let iterations = usize::try_from(trip_count.iterations()?).ok()?;
    (1..=MAX_ITERATIONS).contains(&iterations).then_some(iterations)
}

/// Whether the loop only walks from each element to the next.
fn suits_vectors(function: &Function, this: &Induction) -> bool {
    let leaps = |pointer| {
        let stride = this.form(function, pointer).and_then(|form| this.stride(&form)?.as_constant());
        stride.is_none_or(|bytes| bytes.unsigned_abs() > 4)
    };
    !this.code(function).filter_map(|value| function[value].pointer()).any(leaps)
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
