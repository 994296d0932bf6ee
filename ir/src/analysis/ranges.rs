//! Value range analysis finds an interval for every value. It is an abstract interpretation with widening and
//! narrowing, after Cousot and Cousot (1977).
//!
//! A value has one interval, from its definition. A branch or a check that the value has passed narrows that interval
//! for the code that they dominate. Such a *fact* holds over one span of positions, because positions number the code
//! in preorder of the dominator tree.
//!
//! Intervals start empty, and each sweep over the code lets them grow, until nothing changes. At a loop's header they
//! grow in a few large steps (widening), and two more sweeps then take back what those steps overshot (narrowing).

use cranelift_entity::SecondaryMap;

use super::{Cfg, Linear, Range};
use crate::Comparison;
use crate::ssa::{Arith, Block, Function, Op, Test, Value};

/// After this many sweeps the analysis gives up, and knows only types and facts.
const MAX_SWEEPS: usize = 24;
/// How many of a value's facts one question looks at.
const MAX_FACTS: usize = 24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(u32);

/// A value stands in `comparison` to `other` throughout `span`.
#[derive(Clone)]
struct Fact {
    span: std::ops::Range<Position>,
    comparison: Comparison,
    /// `None` stands for 0, which a check compares with although the function may have no such constant.
    other: Option<Value>,
}

pub struct Ranges {
    ranges: SecondaryMap<Value, Range>,
    /// The facts about each value, in the order of the positions at which they start.
    facts: SecondaryMap<Value, Vec<Fact>>,
    positions: SecondaryMap<Value, Position>,
    ends: SecondaryMap<Block, Position>,
}

impl Ranges {
    pub fn new(function: &Function, cfg: &Cfg) -> Ranges {
        let count = function.value_count();
        // Nothing is known of a value that a pass makes after this.
        let (mut ranges, facts) = (SecondaryMap::with_default(Range::FULL), SecondaryMap::with_capacity(count));
        ranges.resize(count);
        let mut this =
            Ranges { ranges, facts, positions: SecondaryMap::with_capacity(count), ends: SecondaryMap::new() };
        this.collect_facts(function, cfg);
        let values = || (0..count as u32).map(Value::from_u32);
        let initial = |value, is_known: bool| match function[value] {
            Op::Const(number) => Range::exactly(number),
            Op::Address(_) => Range::FULL,
            _ if is_known => Range::of_type(function.ty(value)),
            _ => Range::EMPTY,
        };
        values().for_each(|value| this.ranges[value] = initial(value, false));
        function.parameters().iter().for_each(|&value| this.ranges[value] = initial(value, true));

        let has_loops = cfg.has_loops();
        if !has_loops {
            this.sweep(function, cfg, Phase::Widening);
        } else if (0..MAX_SWEEPS).all(|_| this.sweep(function, cfg, Phase::Widening)) {
            values().for_each(|value| this.ranges[value] = initial(value, true));
        }
        for _ in 0..if has_loops { 2 } else { 0 } {
            this.sweep(function, cfg, Phase::Narrowing);
        }
        this
    }

    fn collect_facts(&mut self, function: &Function, cfg: &Cfg) {
        let mut starts = vec![0];
        for &block in &cfg.dominators.preorder {
            starts.push(starts[starts.len() - 1] + function[block].code.len() as u32 + 1);
        }
        for (&block, &start) in cfg.dominators.preorder.iter().zip(&starts) {
            let end = Position(starts[cfg.dominators.subtree(block).end]);
            let mut learn = |from: u32, value: Value, comparison: Comparison, other: Option<Value>| {
                let swapped = other.map(|other| (other, comparison.swapped(), Some(value)));
                for (value, comparison, other) in [(value, comparison, other)].into_iter().chain(swapped) {
                    if !function[value].floats() {
                        self.facts[value].push(Fact { span: Position(from)..end, comparison, other });
                    }
                }
            };
            if let Some(test) = cfg.test_into(function, block) {
                learn(start, test.left, test.comparison, Some(test.right));
            }
            for (&value, position) in function[block].code.iter().zip(start..) {
                self.positions[value] = Position(position);
                match function[value] {
                    Op::CheckIndex(index, length) => {
                        learn(position + 1, index, Comparison::Ge, None);
                        learn(position + 1, index, Comparison::Lt, Some(length));
                    }
                    Op::CheckDivisor(divisor) => learn(position + 1, divisor, Comparison::Ne, None),
                    _ => {}
                }
            }
            self.ends[block] = Position(start + function[block].code.len() as u32);
        }
    }

    /// Computes each interval again from those of its operands, and tells whether any changed.
    fn sweep(&mut self, function: &Function, cfg: &Cfg, phase: Phase) -> bool {
        let mut changed = false;
        for &block in &cfg.order {
            for (index, &value) in function[block].parameters.iter().enumerate().filter(|_| block != Function::ENTRY) {
                let new = self.parameter(function, cfg, block, index, phase);
                changed |= self.update(value, new.meet(Range::of_type(function.ty(value))), phase);
            }
            for &value in &function[block].code {
                changed |= self.update(value, self.instruction(function, value), phase);
            }
        }
        changed
    }

    fn update(&mut self, value: Value, new: Range, phase: Phase) -> bool {
        let old = self.ranges[value];
        self.ranges[value] = if phase == Phase::Widening { old.join(new) } else { old.meet(new) };
        self.ranges[value] != old
    }

    fn parameter(&self, function: &Function, cfg: &Cfg, block: Block, index: usize, phase: Phase) -> Range {
        let old = self.ranges[function[block].parameters[index]];
        let mut all = Range::EMPTY;
        for source in cfg.distinct_predecessors(block) {
            let (terminator, end) = (&function[source].terminator, self.ends[source]);
            for (number, edge) in terminator.edges().iter().enumerate().filter(|(_, edge)| edge.target == block) {
                let argument = edge.arguments[index];
                let on_edge = |range| {
                    let tests = terminator.test_on(number).into_iter().flat_map(|test| [test, test.swapped()]);
                    let tests = tests.filter(|test| test.left == argument);
                    tests.fold(self.narrow(range, argument, end), |range, test| {
                        range.such_that(test.comparison, self.at(test.right, end))
                    })
                };
                let new = on_edge(self.ranges[argument]);
                let must_widen =
                    phase == Phase::Widening && cfg.is_back_edge(source, block) && !new.is_empty() && !old.is_empty();
                all = all.join(if must_widen { widen(old, new, on_edge(Range::FULL)) } else { new });
            }
        }
        all
    }

    fn instruction(&self, function: &Function, value: Value) -> Range {
        let operand = |operand| self.at(operand, self.positions[value]);
        match function[value] {
            Op::Opaque(inner) => operand(inner).meet(Range::of_type(function.ty(value))),
            Op::Binary(op, a, b) => Range::apply(op, operand(a), operand(b)),
            Op::Compare(_) => Range::new(0, 1),
            Op::Select(_, a, b) => operand(a).join(operand(b)),
            _ => Range::of_type(function.ty(value)),
        }
    }

    /// The position just before the instruction.
    pub fn position(&self, instruction: Value) -> Position {
        self.positions[instruction]
    }

    /// The position just before the block's terminator.
    pub fn end(&self, block: Block) -> Position {
        self.ends[block]
    }

    /// The interval that holds wherever the value is defined.
    pub fn of(&self, value: Value) -> Range {
        self.ranges[value]
    }

    /// The interval at one position, with the facts that hold there.
    pub fn at(&self, value: Value, position: Position) -> Range {
        self.narrow(self.ranges[value], value, position)
    }

    pub fn of_sum(&self, sum: &Linear, position: Position) -> Range {
        sum.terms.iter().fold(Range::exactly(sum.constant), |range, term| {
            let factors = [term.value].into_iter().chain(term.times).map(|value| self.at(value, position));
            let product = factors.fold(Range::exactly(term.factor), |a, b| Range::apply(Arith::Mul, a, b));
            Range::apply(Arith::Add, range, product)
        })
    }

    /// Whether `test` is known to hold at `position`.
    pub fn proves(&self, test: Test, position: Position) -> bool {
        use Comparison::*;
        let implies = |known| {
            known == test.comparison
                || matches!((known, test.comparison), (Lt, Le | Ne) | (Gt, Ge | Ne) | (Eq, Le | Ge))
        };
        self.at(test.left, position).such_that(test.comparison.negated(), self.at(test.right, position)).is_empty()
            || self.facts_at(test.left, position).any(|fact| fact.other == Some(test.right) && implies(fact.comparison))
    }

    /// The comparisons with other values that `value` is known to have passed at `position`.
    pub(super) fn comparisons(&self, value: Value, position: Position) -> impl Iterator<Item = (Comparison, Value)> {
        self.facts_at(value, position).filter_map(|fact| Some((fact.comparison, fact.other?)))
    }

    /// Applies the facts about `value` to `range`. What it is compared with is narrowed too, but only one level deep.
    fn narrow(&self, range: Range, value: Value, position: Position) -> Range {
        let of_other = |fact: &Fact| fact.other.map_or(Range::exactly(0), |other| self.ranges[other]);
        self.facts_at(value, position).fold(range, |range, fact| {
            let bounds = fact.other.into_iter().flat_map(|other| self.facts_at(other, position));
            let other = bounds.fold(of_other(fact), |other, bound| other.such_that(bound.comparison, of_other(bound)));
            range.such_that(fact.comparison, other)
        })
    }

    fn facts_at(&self, value: Value, position: Position) -> impl Iterator<Item = &Fact> {
        let facts = &self.facts[value];
        let started = facts.partition_point(|fact| fact.span.start <= position);
        facts[started.saturating_sub(MAX_FACTS)..started].iter().filter(move |fact| position < fact.span.end)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Widening,
    Narrowing,
}

/// Moves each bound that grew out to the next step: to `limit`, which the loop's own test enforces, or else to a
/// number from which a counter can still step without wrapping.
fn widen(old: Range, new: Range, limit: Range) -> Range {
    let Range { low: min, high: max } = Range::FULL;
    let low = [0, -(1 << 30), min + 1, min].into_iter().find(|&step| step <= new.low).unwrap_or(min).max(limit.low);
    let high = [1 << 30, max - 1, max].into_iter().find(|&step| step >= new.high).unwrap_or(max).min(limit.high);
    Range::new(
        if new.low < old.low { low.min(new.low) } else { new.low },
        if new.high > old.high { high.max(new.high) } else { new.high },
    )
}
