//! Puts a fast copy in front of an innermost counted loop. A round of the copy does several of the original with one
//! test, and lacks the checks that its `guard` has made for all rounds at once. The original does what is left.

use super::copy::{copy_blocks, pass_through_variables};
use super::guard::{Counted, Guard, Reaches};
use super::{promote, tidy};
use crate::Comparison;
use crate::ssa::{Arith, Block, Edge, Function, Induction, Loops, Op, Ranges, Terminator, Test, Value};

/// Instructions in a round of the copy.
const MAX_SIZE: usize = 64;
/// The same where the number of rounds is known, so that none need be left over.
const MAX_EXACT_SIZE: usize = 112;
/// A loop known to have fewer rounds is not worth the test before it.
const MIN_ROUNDS: i64 = 10;

struct Plan {
    original: Induction,
    counted: Counted,
    reaches: Reaches,
    /// The checks that the guard makes.
    covered: Vec<Value>,
    copies: usize,
}

impl Plan {
    /// The copy leaves no round for the original.
    fn is_exact(&self) -> bool {
        self.counted.rounds().is_some_and(|rounds| rounds % self.copies as i64 == 0)
    }
}

/// Leaves alone the loops with the headers in `except`. Tells whether it has copied any.
pub fn unroll_loops(function: &mut Function, except: &[Block]) -> bool {
    let (cfg, loops) = Loops::with_preheaders(function);
    let mut candidates = Induction::innermost(function, &cfg, &loops);
    candidates.retain(|this| !this.counters.is_empty() && !except.contains(&this.header()));
    if candidates.is_empty() {
        return false;
    }
    let ranges = Ranges::new(function, &cfg);
    let plans: Vec<_> = candidates.into_iter().filter_map(|this| plan(function, this, &ranges)).collect();
    if plans.is_empty() {
        return false;
    }
    // The guards are written first, while they can still use the values of other loops directly.
    let entries: Vec<_> = plans.iter().map(|plan| write_guard(function, plan)).collect();
    let blocks: Vec<_> = plans.iter().flat_map(|plan| plan.original.blocks.iter().copied()).collect();
    pass_through_variables(function, &blocks);
    plans.iter().zip(entries).for_each(|(plan, (entry, limit))| write_copy(function, plan, entry, limit));
    promote(function);
    tidy(function);
    true
}

fn plan(function: &Function, original: Induction, ranges: &Ranges) -> Option<Plan> {
    let counted =
        Counted::recognise(function, &original, ranges).filter(|counted| counted.most_rounds >= MIN_ROUNDS)?;
    let has = |wanted: fn(&Op) -> bool| original.code(function).any(|value| wanted(&function[value]));
    if has(|op| matches!(op, Op::Call(..) | Op::Zero(_))) {
        return None;
    }
    let mut reaches = Reaches::default();
    let covered = reaches.add_checks(function, (&original, &counted), None);
    let size = original.code(function).count() - covered.len() + 2 * (original.blocks.len() - 1);
    // Beside a long body or a division, the loop's own test costs nothing that shows.
    let only_divides =
        has(|op| matches!(op, Op::Binary(op, ..) if op.divides())) && !has(|op| matches!(op, Op::Load(_)));
    let most = if only_divides || 2 * size > MAX_SIZE { 1 } else { 16 };
    // Only a loop that reads its data may become straight code. Any other would be run at compile time.
    let fewest_rounds =
        if has(|op| matches!(op, Op::Load(_))) && !has(|op| matches!(op, Op::Store(..))) { 1 } else { 2 };

    let exact = counted.rounds().and_then(|rounds| {
        let fits = |&copies: &usize| copies * size <= MAX_EXACT_SIZE && rounds / copies as i64 >= fewest_rounds;
        // The fewest tests. Rounds that are left over also keep the original loop in the code.
        (1..=most).filter(fits).min_by_key(|&copies| rounds / copies as i64 + 3 * (rounds % copies as i64))
    });
    // A bound that is known to be in the hundreds is likely to be reached.
    let most =
        most.min(if (256..1 << 16).contains(&counted.most_rounds) && counted.step.terms.is_empty() && size <= 6 {
            8
        } else {
            4
        });
    let copies = exact.or_else(|| [8, 4, 2, 1].into_iter().find(|&copies| copies <= most && copies * size <= MAX_SIZE));
    let copies =
        copies.or((size <= MAX_EXACT_SIZE).then_some(1)).filter(|&copies| copies > 1 || !covered.is_empty())?;
    Some(Plan { original, counted, reaches, covered, copies })
}

/// Gives the block that will enter the copy, and the value that the counter must be short of for a round of it.
fn write_guard(function: &mut Function, plan: &Plan) -> (Block, Value) {
    let mut guard = Guard::new(function, &plan.original);
    guard.require_rounds(&plan.counted, plan.copies as i32);
    guard.cover((&plan.original, &plan.counted), None, &plan.reaches);
    let limit = plan.counted.limit(if plan.is_exact() { 1 } else { plan.copies as i32 }).emit(&mut guard.cursor);
    if !plan.counted.counts_up {
        // FRISC compares more quickly with what is known not to be this.
        guard.require(&limit.into(), Comparison::Ne, &i32::MIN.into());
    }
    // The limit may be a value of another loop that is copied too, and only an instruction gets the right copy.
    (guard.cursor.block, guard.cursor.with_constant(Arith::Add, limit, 0))
}

fn write_copy(function: &mut Function, plan: &Plan, entry: Block, limit: Value) {
    let Plan { original, counted, copies, .. } = plan;
    let rounds: Vec<_> = (0..*copies).map(|_| copy_blocks(function, &original.blocks)).collect();
    let header_of = |round: usize| rounds[round % copies][&original.header()];
    function[entry].terminator.edges_mut()[0].target = header_of(0);

    for (round, blocks) in rounds.iter().enumerate() {
        for old in &original.blocks {
            let pairs = function[*old].code.iter().zip(&function[blocks[old]].code);
            let needed = pairs.filter(|(old, _)| !plan.covered.contains(old)).map(|(_, &new)| new).collect();
            function[blocks[old]].code = needed;
        }
        let latch = blocks[&original.latch];
        let Terminator::Branch(test, mut edges) = function[latch].terminator.clone() else {
            unreachable!("a counted loop ends with its test")
        };
        let back = Edge { target: header_of(round + 1), ..edges[original.back].clone() };
        if round + 1 < *copies {
            function[latch].terminator = Terminator::Jump(back);
            continue;
        }
        let rest = if plan.is_exact() {
            edges[1 - original.back].clone()
        } else {
            // Rounds may be left, so the original test decides between the original loop and the exit.
            edges[original.back].target = original.header();
            function.add_block(Terminator::Branch(test, edges), function[latch].line).into()
        };
        let next = if counted.is_on_the_left { test.left } else { test.right };
        let goes_on = Test { comparison: counted.comparison(), left: next, right: limit };
        function[latch].terminator = Terminator::Branch(goes_on, [back, rest]);
    }
}
