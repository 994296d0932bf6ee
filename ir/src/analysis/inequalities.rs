//! Proves one value smaller than another where their intervals overlap, as with `i < n` in a loop that counts up to `n`.
//! This is the search of Bodík, Gupta and Sarkar, "ABCD: Eliminating Array Bounds Checks on Demand" (2000).
//!
//! Each goal has the form `a - b <= slack`, in whole numbers that do not wrap. A goal is reduced to others by the
//! definitions of its values, and by the tests that they have passed. A goal about a block's parameter is proved for the
//! argument on each edge. In a loop, the search may come back to the same goal. It may then assume that goal for the
//! iteration before, as in a proof by induction.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Cfg, Position, Range, Ranges};
use crate::Comparison::{self, Eq, Ge, Gt, Le, Lt, Ne};
use crate::ssa::{Arith, Block, Function, Op, Test, Value};

/// One question may try so many goals, and a chain of them may be so long.
const MAX_GOALS: u32 = 48;
const MAX_DEPTH: u32 = 8;
const MAX_EDGES: usize = 4;

/// The claim that `a - b <= slack`.
#[derive(Clone, Copy)]
struct Goal {
    a: Value,
    b: Value,
    slack: i64,
}

/// A position in the code, with the test of the edge that is taken from there if it is a block's end.
#[derive(Clone, Copy)]
struct Place(Position, Option<Test>);

pub struct Inequalities<'a> {
    cfg: &'a Cfg,
    ranges: &'a Ranges,
    homes: SecondaryMap<Value, Block>,
}

impl<'a> Inequalities<'a> {
    pub fn new(function: &Function, cfg: &'a Cfg, ranges: &'a Ranges) -> Inequalities<'a> {
        Inequalities { cfg, ranges, homes: function.defining_blocks() }
    }

    /// Whether `test` is known to hold at `position`.
    pub fn proves(&self, function: &Function, test: Test, position: Position) -> bool {
        let Test { comparison, left, right } = test;
        let holds = |a, b, slack| {
            let mut search = Search { function, known: self, goals_left: MAX_GOALS, assumed: SmallVec::new() };
            search.proves(Goal { a, b, slack }, Place(position, None), MAX_DEPTH)
        };
        // Intervals already say all that there is to say about a constant.
        let are_variables = [left, right].iter().all(|&side| function.ty(side).is_number() && !function[side].floats());
        self.ranges.proves(test, position)
            || are_variables
                && match comparison {
                    Lt => holds(left, right, -1),
                    Le => holds(left, right, 0),
                    Gt => holds(right, left, -1),
                    Ge => holds(right, left, 0),
                    Ne => holds(left, right, -1) || holds(right, left, -1),
                    Eq => false,
                }
    }
}

struct Search<'a> {
    function: &'a Function,
    known: &'a Inequalities<'a>,
    goals_left: u32,
    /// The goals about parameters whose edges are being searched. They hold of every earlier iteration.
    assumed: SmallVec<[Goal; 4]>,
}

impl Search<'_> {
    fn proves(&mut self, goal: Goal, place: Place, depth: u32) -> bool {
        let Goal { a, b, slack } = goal;
        let is_assumed = self.assumed.iter().any(|old| (old.a, old.b) == (a, b) && old.slack <= slack);
        if is_assumed || (a == b && slack >= 0) || self.range(a, place).high - self.range(b, place).low <= slack {
            return true;
        }
        if a == b || depth == 0 || self.goals_left == 0 {
            return false;
        }
        self.goals_left -= 1;
        let mut above: SmallVec<[(Value, i64); 4]> = self.bounds(a, place).collect();
        above.extend(self.upper_bound_by_definition(a, place));
        // A test of these very two values settles most goals, so it is looked for first.
        above.iter().any(|&(bound, gap)| bound == b && -gap <= slack)
            || self
                .without_offset(b, place)
                .is_some_and(|(b, c)| self.proves(Goal { a, b, slack: slack + c }, place, depth - 1))
            || above.into_iter().any(|(a, gap)| self.proves(Goal { a, b, slack: slack + gap }, place, depth - 1))
            || self.proves_on_edges(goal, depth - 1)
    }

    fn range(&self, value: Value, Place(position, test): Place) -> Range {
        let ranges = self.known.ranges;
        let tests = test.into_iter().flat_map(|test| [test, test.swapped()]).filter(|test| test.left == value);
        tests.fold(ranges.at(value, position), |range, test| {
            range.such_that(test.comparison, ranges.at(test.right, position))
        })
    }

    /// The values that tests have shown `value` to be at most, each with how far below it `value` must stay.
    fn bounds(&self, value: Value, Place(position, test): Place) -> impl Iterator<Item = (Value, i64)> {
        let on_edge = test.into_iter().flat_map(|test| [test, test.swapped()]).filter(move |test| test.left == value);
        let passed = self.known.ranges.comparisons(value, position);
        let gap = |(comparison, other): (Comparison, Value)| match comparison {
            Lt => Some((other, 1)),
            Le | Eq => Some((other, 0)),
            Gt | Ge | Ne => None,
        };
        let all = on_edge.map(|test| (test.comparison, test.right)).chain(passed);
        all.filter(|&(_, other)| !self.function[other].floats()).filter_map(gap)
    }

    /// An operand that the result is at most, with how far below it the result must stay.
    fn upper_bound_by_definition(&self, value: Value, place: Place) -> Option<(Value, i64)> {
        let Op::Binary(op, x, y) = self.function[value] else { return None };
        let (of_x, of_y) = (self.range(x, place), self.range(y, place));
        let fits = |low: i64, high: i64| Range::FULL.low <= low && high <= Range::FULL.high;
        match op {
            Arith::Add if of_y.high - of_y.low < of_x.high - of_x.low => {
                fits(of_x.low + of_y.low, of_x.high + of_y.high).then_some((x, -of_y.high))
            }
            Arith::Sub => fits(of_x.low - of_y.high, of_x.high - of_y.low).then_some((x, of_y.low)),
            Arith::Rem if of_y.low >= 0 => Some((y, 1)),
            Arith::UnsignedRem if of_x.low >= 0 && of_y.low >= 0 => Some((y, 1)),
            Arith::Div | Arith::UnsignedDiv | Arith::Shr | Arith::Sar if of_x.low >= 0 && of_y.low >= 0 => Some((x, 0)),
            _ => None,
        }
    }

    /// Writes `value` as another value plus a constant, if it is such a sum and has not wrapped.
    fn without_offset(&self, value: Value, place: Place) -> Option<(Value, i64)> {
        let (base, offset) = self.function.split_offset(value);
        let (range, offset) = (self.range(base, place), i64::from(offset));
        let fits = Range::FULL.low <= range.low + offset && range.high + offset <= Range::FULL.high;
        (offset != 0 && fits).then_some((base, offset))
    }

    /// Proves a goal for each edge into the block that defines the later of its values, if that is a parameter.
    fn proves_on_edges(&mut self, goal: Goal, depth: u32) -> bool {
        let (function, Inequalities { cfg, ranges, homes }) = (self.function, self.known);
        let block = if cfg.dominates(homes[goal.a], homes[goal.b]) { homes[goal.b] } else { homes[goal.a] };
        let is_known_on_entry = |value: Value| homes[value] != block || function[value] == Op::Parameter;
        let sources = cfg.predecessors(block);
        if !(1..=MAX_EDGES).contains(&sources.len()) || !is_known_on_entry(goal.a) || !is_known_on_entry(goal.b) {
            return false;
        }
        let positions = [goal.a, goal.b].map(|value| function[block].parameters.iter().position(|&own| own == value));
        self.assumed.push(goal);
        let holds = cfg.distinct_predecessors(block).all(|source| {
            let terminator = &function[source].terminator;
            terminator.edges().iter().enumerate().filter(|(_, edge)| edge.target == block).all(|(index, edge)| {
                let [a, b] = positions.map(|position| position.map(|position| edge.arguments[position]));
                let on_edge = Goal { a: a.unwrap_or(goal.a), b: b.unwrap_or(goal.b), ..goal };
                self.proves(on_edge, Place(ranges.end(source), terminator.test_on(index)), depth)
            })
        });
        self.assumed.pop();
        holds
    }
}
