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
use crate::analysis::{Induction, Ranges, TripCount};
use crate::edit::{BoundsChecks, Guard, copy_blocks, demote_to_variables, promote_variables};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Edge, Function, Op, Terminator, Test, Value};

/// The most instructions in an iteration of the copy.
const MAX_SIZE: usize = 64;
/// The limit is higher where the number of iterations is known, so that none need be left over.
const MAX_EXACT_SIZE: usize = 112;
/// A loop known to have fewer iterations is not worth the test before it.
const MIN_ITERATIONS: i64 = 10;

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
    let plans: Vec<_> =
        candidates.into_iter().filter_map(|this| plan(function, this, context.ranges(function))).collect();
    if plans.is_empty() {
        return Change::Nothing;
    }
    // The guards are written first, while they can still use the values of other loops directly.
    let entries: Vec<_> = plans.iter().map(|plan| write_guard(function, plan)).collect();
    let blocks: Vec<_> = plans.iter().flat_map(|plan| plan.original.blocks.iter().copied()).collect();
    demote_to_variables(function, &blocks);
    plans.iter().zip(entries).for_each(|(plan, (entry, limit))| write_copy(function, plan, entry, limit));
    promote_variables(function);
    Change::Structural
}

fn plan(function: &Function, original: Induction, ranges: &Ranges) -> Option<Plan> {
    let trip_count = TripCount::recognise(function, &original, ranges)
        .filter(|trip_count| trip_count.most_iterations >= MIN_ITERATIONS)?;
    let has = |wanted: fn(&Op) -> bool| original.code(function).any(|value| wanted(&function[value]));
    if has(|op| matches!(op, Op::Call(..) | Op::Zero(_))) {
        return None;
    }
    let mut checks = BoundsChecks::default();
    let covered = checks.add_checks(function, (&original, &trip_count), None);
    let size = original.code(function).count() - covered.len() + 2 * (original.blocks.len() - 1);
    // Beside a long body or a division, the loop's own test costs nothing that shows.
    let only_divides =
        has(|op| matches!(op, Op::Binary(op, ..) if op.divides())) && !has(|op| matches!(op, Op::Load(_)));
    let most = if only_divides || 2 * size > MAX_SIZE { 1 } else { 16 };
    // Only a loop that reads its data may become straight code. Any other would be run at compile time.
    let fewest_iterations =
        if has(|op| matches!(op, Op::Load(_))) && !has(|op| matches!(op, Op::Store(..))) { 1 } else { 2 };

    let exact = trip_count.iterations().and_then(|iterations| {
        let fits = |&copies: &usize| copies * size <= MAX_EXACT_SIZE && iterations / copies as i64 >= fewest_iterations;
        // The fewest tests. Iterations that are left over also keep the original loop in the code.
        (1..=most).filter(fits).min_by_key(|&copies| iterations / copies as i64 + 3 * (iterations % copies as i64))
    });
    // A bound that is known to be in the hundreds is likely to be reached.
    let most = most.min(
        if (256..1 << 16).contains(&trip_count.most_iterations) && trip_count.step.terms.is_empty() && size <= 6 {
            8
        } else {
            4
        },
    );
    let copies = exact.or_else(|| [8, 4, 2, 1].into_iter().find(|&copies| copies <= most && copies * size <= MAX_SIZE));
    let copies =
        copies.or((size <= MAX_EXACT_SIZE).then_some(1)).filter(|&copies| copies > 1 || !covered.is_empty())?;
    Some(Plan { original, trip_count, checks, covered, copies })
}

/// Gives the block that will enter the copy, and the value that the counter must be short of for an iteration of it.
fn write_guard(function: &mut Function, plan: &Plan) -> (Block, Value) {
    let mut guard = Guard::new(function, &plan.original);
    guard.require_iterations(&plan.trip_count, plan.copies as i32);
    guard.cover((&plan.original, &plan.trip_count), None, &plan.checks);
    let limit = plan.trip_count.limit(if plan.is_exact() { 1 } else { plan.copies as i32 }).emit(&mut guard.cursor);
    if !plan.trip_count.counts_up {
        // FRISC compares more quickly with what is known not to be this.
        guard.require(&limit.into(), Comparison::Ne, &i32::MIN.into());
    }
    // The limit may be a value of another loop that is copied too, and only an instruction gets the right copy.
    (guard.cursor.block, guard.cursor.with_constant(Arith::Add, limit, 0))
}

fn write_copy(function: &mut Function, plan: &Plan, entry: Block, limit: Value) {
    let Plan { original, trip_count, copies, .. } = plan;
    let iterations: Vec<_> = (0..*copies).map(|_| copy_blocks(function, &original.blocks)).collect();
    let header_of = |iteration: usize| iterations[iteration % copies][&original.header()];
    function[entry].terminator.edges_mut()[0].target = header_of(0);

    for (iteration, blocks) in iterations.iter().enumerate() {
        for old in &original.blocks {
            let pairs = function[*old].code.iter().zip(&function[blocks[old]].code);
            let needed = pairs.filter(|(old, _)| !plan.covered.contains(old)).map(|(_, &new)| new).collect();
            function[blocks[old]].code = needed;
        }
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
