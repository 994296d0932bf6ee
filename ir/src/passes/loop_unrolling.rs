//! Loop unrolling puts a fast copy in front of an innermost counted loop. An iteration of the copy does several of the
//! original with one test, and has no bounds checks, since a guard has made them for all iterations at once.
//!
//! ```text
//!                                    if (n >= 2 && n <= length)
//! for (i = 0; i < n; i++)      =>        for (; i < n - 1; i += 2) { a[i] = 0; a[i + 1] = 0; }
//!     a[i] = 0;                      for (; i < n; i++) a[i] = 0;
//! ```
//!
//! It is safe because the original loop stays. It does the iterations that are left over, and all of them if the guard
//! fails, so a fault keeps its line and its index.

use crate::Comparison;
use crate::analysis::{Induction, TripCount};
use crate::edit::{BoundsChecks, Guard, copy_blocks, demote_to_variables, drop_copies, promote_variables};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Edge, Function, Op, Terminator, Test, Ty, Value};

/// The most instructions in an iteration of the copy.
const MAX_SIZE: usize = 64;
/// The limit is higher where the number of iterations is known, so that none need be left over. It is also
/// higher on a small processor, which has no prediction of branches to hide the cost of a test.
const MAX_EXACT_SIZE: usize = 112;
/// A loop known to have fewer iterations is not worth the test before it.
const MIN_ITERATIONS: i64 = 10;
const MAX_COPIES: usize = 16;
/// An iteration that is left over costs as much as this many tests, since it has its checks and keeps the original loop
/// in the code.
const LEFT_OVER_COST: usize = 3;

struct Plan {
    original: Induction,
    trip_count: TripCount,
    checks: BoundsChecks,
    /// The checks that the guard makes.
    covered: Vec<Value>,
    copies: usize,
}

impl Plan {
    /// Whether the copy leaves no iteration for the original.
    fn is_exact(&self) -> bool {
        self.trip_count.iterations().is_some_and(|iterations| iterations % self.copies as i64 == 0)
    }
}

pub const LOOP_UNROLLING: Pass = Pass::on_loops(
    "loop-unrolling",
    "Does several iterations with one test, and checks their bounds beforehand",
    unroll,
);

fn unroll(function: &mut Function, context: &Context) -> Change {
    let mut candidates = context.innermost_loops(function);
    candidates.retain(|this| !this.counters.is_empty() && !function[this.header()].no_unroll);
    let plans: Vec<_> = candidates.into_iter().filter_map(|this| plan(function, context, this)).collect();
    if plans.is_empty() {
        return Change::Nothing;
    }
    // The guards are written first, while they can still use the values of other loops directly.
    let entries: Vec<_> = plans.iter().map(|plan| write_guard(function, context, plan)).collect();
    let blocks: Vec<_> = plans.iter().flat_map(|plan| plan.original.blocks.iter().copied()).collect();
    demote_to_variables(function, &blocks);
    plans.iter().zip(entries).for_each(|(plan, (entry, limit))| write_copy(function, plan, entry, limit));
    promote_variables(function);
    Change::Structural
}

fn plan(function: &Function, context: &Context, original: Induction) -> Option<Plan> {
    let trip_count = TripCount::recognise(function, &original, context.ranges(function))?;
    let count = |wanted: fn(&Op) -> bool| original.code(function).filter(|&value| wanted(&function[value])).count();
    if trip_count.most_iterations < MIN_ITERATIONS
        || count(|op| op.is_block_move() || matches!(op, Op::Call(..) | Op::Zero(_))) > 0
    {
        return None;
    }
    let mut checks = BoundsChecks::default();
    let covered = checks.add_checks(function, (&original, &trip_count), None);
    // A back end turns a division by a constant into something cheaper.
    let is_slow =
        |&value: &Value| matches!(function[value], Op::Binary(op, _, by) if op.divides() && !function[by].floats());
    let divisions = original.code(function).filter(is_slow).count();
    let instructions = original.code(function).count() - covered.len() + 2 * (original.blocks.len() - 1);
    let size = instructions + divisions * (context.target.costs.division - 1);
    // Only a loop that reads its data may become straight code. Any other would be run at compile time.
    let only_reads = count(|op| matches!(op, Op::Load(_))) > 0 && count(|op| matches!(op, Op::Store(..))) == 0;
    let max_size = if context.target.small_memory.is_some() { MAX_EXACT_SIZE } else { MAX_SIZE };
    let copies = best_copies(&trip_count, size, max_size, only_reads);
    // A single copy is still worth having if it has no checks.
    let is_worth_it = copies > 1 || (!covered.is_empty() && instructions <= MAX_EXACT_SIZE);
    is_worth_it.then_some(Plan { original, trip_count, checks, covered, copies })
}

/// The number of copies with which the fewest tests are made. More copies save more tests, but they also leave more
/// iterations over, which the original loop must do.
fn best_copies(trip_count: &TripCount, size: usize, max_size: usize, may_vanish: bool) -> usize {
    // Beside a long body, the loop's own test costs next to nothing.
    if 2 * size > max_size {
        return 1;
    }
    let best = match trip_count.iterations().map(|iterations| iterations as usize) {
        Some(iterations) => (1..=MAX_COPIES)
            .filter(|copies| copies * size <= MAX_EXACT_SIZE && iterations / copies >= if may_vanish { 1 } else { 2 })
            .min_by_key(|copies| iterations / copies + LEFT_OVER_COST * (iterations % copies)),
        // On average, half of the iterations that fill the copy once are left over.
        None => [1, 2, 4, 8]
            .into_iter()
            .filter(|copies| copies * size <= max_size)
            .min_by_key(|copies| trip_count.likely_iterations() / copies + LEFT_OVER_COST * copies / 2),
    };
    best.unwrap_or(1)
}

/// Gives the block that will enter the copy, and the value that the counter must be short of for an iteration of it.
fn write_guard(function: &mut Function, context: &Context, plan: &Plan) -> (Block, Value) {
    let is_slow = context.target.costs.compares_with_minimum_slowly;
    let compared = compared_value(function, &plan.original).filter(|_| is_slow);
    let mut guard = Guard::new(function, &plan.original);
    guard.require_iterations(&plan.trip_count, plan.copies as i32);
    guard.cover((&plan.original, &plan.trip_count), None, &plan.checks);
    let limit = plan.trip_count.limit(if plan.is_exact() { 1 } else { plan.copies as i32 }).emit(&mut guard.cursor);
    // One test here lets range analysis speed up a test in every iteration.
    for value in compared.into_iter().chain((is_slow && !plan.trip_count.counts_up).then_some(limit)) {
        guard.require(&value.into(), Comparison::Ne, &i32::MIN.into());
    }
    // The limit may be a value of another loop that is copied too, and only an instruction gets the right copy.
    (guard.cursor.block, guard.cursor.with_constant(Arith::Add, limit, 0))
}

/// A value from before the loop that its body compares for order: a search's key, or the start of a running maximum.
fn compared_value(function: &Function, this: &Induction) -> Option<Value> {
    let body = this.blocks.iter().filter(|&&block| block != this.latch);
    let tests = body.filter_map(|&block| function[block].terminator.test_on(0));
    let ordered = tests.filter(|test| !matches!(test.comparison, Comparison::Eq | Comparison::Ne));
    let start = |value: Value| {
        let position = function[this.header()].parameters.iter().position(|&parameter| parameter == value)?;
        Some(this.entry(function).arguments[position])
    };
    ordered.filter(|test| !function[test.right].floats()).find_map(|test| {
        let lesser = if matches!(test.comparison, Comparison::Lt | Comparison::Le) { test.left } else { test.right };
        let invariant = [test.left, test.right].into_iter().find(|&value| this.is_invariant(value));
        invariant.or_else(|| start(lesser)).filter(|&value| function.ty(value) == Ty::Int)
    })
}

fn write_copy(function: &mut Function, plan: &Plan, entry: Block, limit: Value) {
    let Plan { original, trip_count, copies, .. } = plan;
    let iterations: Vec<_> = (0..*copies).map(|_| copy_blocks(function, &original.blocks)).collect();
    let header_of = |iteration: usize| iterations[iteration % copies][&original.header()];
    function[entry].terminator.edges_mut()[0].target = header_of(0);

    for (iteration, blocks) in iterations.iter().enumerate() {
        drop_copies(function, blocks, &plan.covered);
        let latch = blocks[&original.latch];
        let Terminator::Branch(test, mut edges) = function[latch].terminator.clone() else {
            unreachable!("a counted loop ends with its test")
        };
        let back = Edge { target: header_of(iteration + 1), ..edges[original.back].clone() };
        if iteration + 1 < *copies {
            function[latch].terminator = Terminator::Jump(back);
            continue;
        }
        let rest = if plan.is_exact() {
            edges[1 - original.back].clone()
        } else {
            // Iterations may be left, so the original test decides between the original loop and the exit.
            edges[original.back].target = original.header();
            function.add_block(Terminator::Branch(test, edges), function[latch].line).into()
        };
        let next = if trip_count.is_on_the_left { test.left } else { test.right };
        let goes_on = Test { comparison: trip_count.comparison(), left: next, right: limit };
        function[latch].terminator = Terminator::Branch(goes_on, [back, rest]);
    }
}
