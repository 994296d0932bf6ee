//! Termination analysis: whether a loop must end. Only such a loop may be dropped when nothing needs its results.
//!
//! The analysis looks for a test that every iteration must pass, and for a variable that sooner or later fails it.
//!
//! Arithmetic wraps, so a counter with an odd step takes every value in turn. A step of 2^k times an odd number
//! reaches every 2^k-th value, so the loop ends if 2^k values in a row fail its test. Thus `i < n; i++` must end, as the
//! largest `int` fails the test, but `i <= n; i++` and `i < n; i += 2` go on for ever if `n` is that number.
//!
//! A variable that is divided in each iteration comes down to 0, and so does the divisor in Euclid's algorithm.

use cranelift_entity::EntitySet;

use super::{Cfg, Loop, Loops, Range};
use crate::Comparison;
use crate::ssa::{Arith, Block, Function, Op, Test, Value};

/// These limits bound the work on each loop, however deeply loops nest.
const MAX_HEIGHT: u32 = 8;
const MAX_LATCHES: usize = 16;
const MAX_VARIABLES: usize = 64;
/// How many operations deep a value is followed.
const MAX_DEPTH: u32 = 4;

/// Whether the loop goes round only a finite number of times, each time that it is entered. A failed check ends it too.
/// This says nothing of the loops inside it, or of the functions that it calls.
pub fn must_end(function: &Function, cfg: &Cfg, loops: &Loops, this: &Loop) -> bool {
    let latches: Vec<Block> =
        cfg.distinct_predecessors(this.header).filter(|&source| loops.contains(this, source)).collect();
    if this.height > MAX_HEIGHT || latches.len() > MAX_LATCHES {
        return false;
    }
    let edges = latches.iter().flat_map(|&latch| function[latch].terminator.edges());
    let back_edges = edges.filter(|edge| edge.target == this.header).map(|edge| &edge.arguments[..]).collect();
    let progress = Progress { function, header: this.header, blocks: loops.blocks(this), back_edges };

    let is_in_every_iteration = |block: &&Block| latches.iter().all(|&latch| cfg.dominates(**block, latch));
    loops.own_blocks(this).iter().filter(is_in_every_iteration).any(|&block| {
        let terminator = &function[block].terminator;
        let exit = terminator.edges().iter().position(|edge| !loops.contains(this, edge.target));
        let goes_on = exit.and_then(|exit| terminator.test_on(exit)).map(Test::negated);
        // A counter wraps, so it becomes negative in the end, and a check of it as an index then faults.
        let checks_a_counter =
            |&value: &Value| matches!(function[value], Op::CheckIndex(index, _) if progress.step(index).is_some());
        goes_on.is_some_and(|test| progress.must_fail(test) || progress.must_fail(test.swapped()))
            || function[block].code.iter().any(checks_a_counter)
    })
}

/// The headers of the loops that may never end.
pub fn endless_loops(function: &Function, cfg: &Cfg, loops: &Loops) -> EntitySet<Block> {
    let mut headers = EntitySet::new();
    headers
        .extend(loops.inner_first.iter().filter(|this| !must_end(function, cfg, loops, this)).map(|this| this.header));
    headers
}

/// How the variables of one loop change from each iteration to the next.
struct Progress<'a> {
    function: &'a Function,
    header: Block,
    blocks: &'a [Block],
    /// The arguments on each edge that goes back to the header.
    back_edges: Vec<&'a [Value]>,
}

impl Progress<'_> {
    /// Whether the left operand must come to a value with which the test fails.
    fn must_fail(&self, test: Test) -> bool {
        let bound = rough_range(self.function, test.right, MAX_DEPTH);
        let passing = Range::FULL.such_that(test.comparison, bound);
        let Some(step) = self.step(test.left) else {
            return Range::exactly(0).such_that(test.comparison, bound).is_empty() && self.comes_to_zero(test.left);
        };
        let longest_failing_run = match test.comparison {
            Comparison::Ne => i64::from(step % 2 != 0 && self.is_invariant(test.right)),
            _ => (passing.low - Range::FULL.low).max(Range::FULL.high - passing.high),
        };
        longest_failing_run >= 1 << step.trailing_zeros()
    }

    /// The constant that every iteration adds to `value`, if there is one and it is not 0.
    fn step(&self, value: Value) -> Option<i32> {
        let (variable, _) = self.split(value);
        let mut steps = self.next_values(variable)?.map(|next| self.split(next));
        let (base, step) = steps.next()?;
        (base == variable && step != 0 && steps.all(|other| other == (base, step))).then_some(step)
    }

    /// Whether `value` is a variable that every iteration brings nearer to 0, or is the next value of one.
    fn comes_to_zero(&self, value: Value) -> bool {
        let function = self.function;
        let shrinks = |variable: Value, next: Value| match function[next] {
            Op::Binary(Arith::Div | Arith::UnsignedDiv, dividend, divisor) => {
                dividend == variable && function.as_constant(divisor).is_some_and(|divisor| divisor > 1)
            }
            Op::Binary(Arith::Shr, shifted, count) => shifted == variable && function.as_constant(count) != Some(0),
            Op::Binary(Arith::Rem | Arith::UnsignedRem, _, divisor) => divisor == variable,
            _ => false,
        };
        function[value].operands().into_iter().chain([value]).any(|variable| {
            let is_good = |next| shrinks(variable, next) && (value == variable || value == next);
            self.next_values(variable).is_some_and(|mut values| values.all(is_good))
        })
    }

    /// What each back edge passes for `variable`, if that is a parameter of the header and holds a number.
    fn next_values(&self, variable: Value) -> Option<impl Iterator<Item = Value>> {
        let mut parameters = self.function[self.header].parameters.iter().take(MAX_VARIABLES);
        let index = parameters.position(|&parameter| parameter == variable)?;
        self.function.ty(variable).is_number().then(|| self.back_edges.iter().map(move |arguments| arguments[index]))
    }

    /// Writes `value` as another value plus a constant.
    fn split(&self, value: Value) -> (Value, i32) {
        (0..MAX_DEPTH).fold((value, 0), |(value, sum), _| {
            let (base, offset) = self.function.split_offset(value);
            (base, sum.wrapping_add(offset))
        })
    }

    fn is_invariant(&self, value: Value) -> bool {
        let defines = |&block: &Block| {
            self.function[block].parameters.contains(&value) || self.function[block].code.contains(&value)
        };
        self.function[value].floats() || !self.blocks.iter().any(defines)
    }
}

/// An interval for the value, from its type and the last few operations that made it.
fn rough_range(function: &Function, value: Value, depth: u32) -> Range {
    let operand = |operand| rough_range(function, operand, depth - 1);
    match function[value] {
        Op::Const(number) => Range::exactly(number),
        Op::Binary(op, a, b) if depth > 0 => Range::apply(op, operand(a), operand(b)),
        _ => Range::of_type(function.ty(value)),
    }
}
