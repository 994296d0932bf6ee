//! Loop splitting, or index set splitting, is for a loop whose body compares the counter with an invariant. Such a test
//! changes its outcome just once, so the loop is really two, and neither needs the test.
//!
//! ```text
//! for (i = 0; i < n; i++)              for (i = 0; i < min(n, m); i++) a[i] = 0;
//!     if (i < m) a[i] = 0;      =>     for (; i < n; i++) a[i] = 1;
//!     else a[i] = 1;
//! ```
//!
//! If the loop's own test says the same, as when an inlined function tests its arguments, the second loop would be
//! empty, and the test is just dropped.
//!
//! It is safe because the iterations keep their order, and because value ranges must show that neither the counter nor
//! what is compared can wrap. See Wolfe, "High Performance Compilers for Parallel Computing" (1996).

use crate::Comparison::{self, Ge, Gt, Le, Lt};
use crate::analysis::{Counter, Induction, Linear, Range, Ranges};
use crate::edit::{Versions, demote_to_variables, promote_variables, take_edge};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Edge, Function, Terminator, Test, Ty};

/// The most instructions that splitting one loop may add.
const MAX_GROWTH: usize = 100;
/// A loop known to have fewer iterations is not worth starting twice.
const MIN_ITERATIONS: i64 = 12;

/// A loop whose counter moves steadily up or down, for as long as it is short of a bound.
struct Sweep<'a> {
    this: &'a Induction,
    ranges: &'a Ranges,
    counter: &'a Counter,
    step: i32,
}

/// A branch that takes `edge` while the counter is short of `limit`, and its other edge from then on.
struct Turn {
    block: Block,
    edge: usize,
    limit: Linear,
}

struct Plan {
    original: Induction,
    versions: Versions,
    /// The counter's place among the header's parameters.
    counter: usize,
    /// What holds of the counter and a value that it is short of.
    comparison: Comparison,
    bound: Linear,
    limit: Linear,
}

pub const LOOP_SPLITTING: Pass = Pass::on_loops(
    "loop-splitting",
    "Splits a loop in two where a test of its counter changes its outcome",
    split_loops,
);

fn split_loops(function: &mut Function, context: &Context) -> Change {
    let (cfg, loops) = (context.cfg(function), context.loops(function));
    let (mut needless, mut plans, mut room) = (Vec::new(), Vec::new(), Versions::room_in(function));
    for this in loops.inner_first.iter().filter(|this| loops.blocks(this).len() > 1) {
        let Some(original) = context.induction(function, this) else { continue };
        let Some((sweep, bound)) = Sweep::new(function, context, &original) else { continue };
        // A branch that ends an inner loop is left as it is, so that the loop stays a counted one.
        let goes_back =
            |block: Block| function[block].terminator.edges().iter().any(|edge| cfg.is_back_edge(block, edge.target));
        let branches = original.blocks.iter().filter(|&&block| !goes_back(block));
        let turns = branches.filter_map(|&block| sweep.turn(function, block));
        let (never, turns): (Vec<Turn>, Vec<Turn>) =
            turns.partition(|turn| sweep.never_reaches(function, turn, &bound));
        if never.is_empty() && this.is_innermost() && sweep.is_long() && !original.has_call(function) {
            let Some(limit) = turns.first().map(|turn| turn.limit.clone()) else { continue };
            let decided = turns.iter().filter(|turn| turn.limit == limit).map(|turn| (turn.block, turn.edge)).collect();
            let versions = Versions { blocks: original.blocks.clone(), decided };
            let (growth, comparison) = (versions.growth(function), sweep.comparison());
            let parameters = &function[original.header()].parameters;
            let counter = parameters.iter().take_while(|&&other| other != sweep.counter.parameter).count();
            if growth <= MAX_GROWTH.min(room) {
                room -= growth;
                plans.push(Plan { original, versions, counter, comparison, bound, limit });
            }
        }
        needless.extend(never);
    }
    // What is left after dropping a test may be much simpler, so splitting waits for the next run.
    if !needless.is_empty() {
        needless.iter().for_each(|turn| take_edge(function, turn.block, turn.edge));
        return Change::Structural;
    }
    if plans.is_empty() {
        return Change::Nothing;
    }
    // The entries are written first, while they can still use the values of other loops directly.
    let entries: Vec<Block> = plans.iter().map(|plan| write_entry(function, plan)).collect();
    let blocks: Vec<Block> = plans.iter().flat_map(|plan| plan.original.blocks.iter().copied()).collect();
    demote_to_variables(function, &blocks);
    plans.iter().zip(entries).for_each(|(plan, entry)| write_first_loop(function, plan, entry));
    promote_variables(function);
    Change::Structural
}

impl<'a> Sweep<'a> {
    /// Also gives the bound, which the counter is short of whenever the loop goes round.
    fn new(function: &Function, context: &'a Context, this: &'a Induction) -> Option<(Sweep<'a>, Linear)> {
        let test = this.test(function)?;
        let index = this.back_edge(function).arguments.iter().position(|&next| next == test.left)?;
        let counter = this.counter(function[this.header()].parameters[index])?;
        let step = counter.step.as_constant().filter(|&step| step != 0 && function.ty(test.left).is_number())?;
        let sweep = Sweep { this, ranges: context.ranges(function), counter, step };
        exact_sum(sweep.ranges.of(counter.parameter), Range::exactly(step))?;
        let bound = sweep.limit(function, test, &0.into())?;
        Some((sweep, bound))
    }

    fn comparison(&self) -> Comparison {
        if self.step > 0 { Lt } else { Gt }
    }

    fn is_long(&self) -> bool {
        let Range { low, high } = self.ranges.of(self.counter.parameter);
        (high - low) / i64::from(self.step).abs() + 1 >= MIN_ITERATIONS
    }

    fn turn(&self, function: &Function, block: Block) -> Option<Turn> {
        (0..2).find_map(|edge| {
            let test = function[block].terminator.test_on(edge)?;
            let test = [test, test.swapped()].into_iter().find(|test| self.this.is_invariant(test.right))?;
            let offset = self.this.form(function, test.left)?.minus(&self.counter.parameter.into());
            let is_fixed = self.this.is_fixed(&offset) && function.ty(test.left).is_number();
            Some(Turn { block, edge, limit: self.limit(function, test, is_fixed.then_some(&offset)?)? })
        })
    }

    /// The value that the counter is short of just when `test` holds, whose left operand is the counter plus `offset`.
    fn limit(&self, function: &Function, test: Test, offset: &Linear) -> Option<Linear> {
        let beyond = match (test.comparison, self.step > 0) {
            (Lt, true) | (Gt, false) => 0,
            (Le, true) | (Ge, false) => self.step.signum(),
            _ => return None,
        };
        let before = self.ranges.end(self.this.preheader);
        let offsets = self.ranges.of_sum(offset, before);
        exact_sum(self.ranges.of(self.counter.parameter), offsets)?;
        let shifts = Range { low: i64::from(beyond) - offsets.high, high: i64::from(beyond) - offsets.low };
        exact_sum(self.ranges.at(test.right, before), shifts).filter(|_| function.ty(test.right).is_number())?;
        Some(self.this.form(function, test.right)?.minus(offset).plus(&beyond.into()))
    }

    /// Whether the counter is short of the turn in every iteration. The latch sees to that for all but the first.
    fn never_reaches(&self, function: &Function, turn: &Turn, bound: &Linear) -> bool {
        let starts_inside = |test: Test| {
            self.ranges.proves(Test { left: self.counter.start, ..test }, self.ranges.end(self.this.preheader))
        };
        turn.limit == *bound && self.this.test(function).is_some_and(starts_inside)
    }
}

/// The range of a sum, unless that may wrap.
fn exact_sum(a: Range, b: Range) -> Option<Range> {
    let sum = Range { low: a.low + b.low, high: a.high + b.high };
    (sum.low >= Range::FULL.low && sum.high <= Range::FULL.high).then_some(sum)
}

/// Skips the first loop if it would be empty. Gives the block that enters it, whose parameter is that loop's bound.
fn write_entry(function: &mut Function, plan: &Plan) -> Block {
    let (into_second, comparison) = (plan.original.entry(function).clone(), plan.comparison);
    let mut before = plan.original.before(function);
    let (bound, limit, line) = (plan.bound.emit(&mut before), plan.limit.emit(&mut before), before.line);
    let entry = function.add_block(Terminator::Jump(into_second.clone()), line);
    function.add_parameter(entry, Ty::Int);
    let ends = [bound, limit].map(|end| Edge { target: entry, arguments: [end].into_iter().collect() });
    let choice = function.add_block(Terminator::Branch(Test { comparison, left: bound, right: limit }, ends), line);
    let is_early = Test { comparison, left: into_second.arguments[plan.counter], right: limit };
    function[plan.original.preheader].terminator = Terminator::Branch(is_early, [choice.into(), into_second]);
    entry
}

fn write_first_loop(
    function: &mut Function,
    Plan { original, versions, counter, comparison, .. }: &Plan,
    entry: Block,
) {
    let copies = versions.write(function);
    let (header, latch) = (copies[&original.header()], copies[&original.latch]);
    function[entry].terminator.edges_mut()[0].target = header;
    // When the first loop ends, the original test decides between the second loop and the exit.
    let mut onward = function[latch].terminator.clone();
    let back = onward.edges()[original.back].clone();
    onward.edges_mut()[original.back].target = original.header();
    let between = function.add_block(onward, function[latch].line);
    let goes_on =
        Test { comparison: *comparison, left: back.arguments[*counter], right: function[entry].parameters[0] };
    function[latch].terminator = Terminator::Branch(goes_on, [back, between.into()]);
}
