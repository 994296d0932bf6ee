//! Induction variables: the values of a loop that change by the same amount in each iteration.
//!
//! A *counter*, which the textbook calls a basic induction variable, is a parameter of the header that each iteration
//! changes by the same step. A value's *form* is that value written as a linear sum of counters and loop invariants.
//! The *stride* of a form is how much it grows in one iteration. So `y[k * n + j]` has an index with the form `n·k +
//! j`, and its stride is `n` if `k` counts by 1.

use rustc_hash::FxHashSet;

use super::{Cfg, Linear, Loop, Loops, Term};
use crate::ssa::{Arith, Block, Edge, Function, Op, Test, Value};

/// A longer loop is not analysed. It would gain little, and the passes compare every pair of its accesses.
const MAX_SIZE: usize = 400;
/// How many operations deep a form is followed.
const MAX_DEPTH: u32 = 7;

pub struct Counter {
    pub parameter: Value,
    pub start: Value,
    pub step: Linear,
}

/// A loop that has a preheader and just one latch, with its counters.
pub struct Induction {
    /// The header comes first.
    pub blocks: Vec<Block>,
    pub preheader: Block,
    pub latch: Block,
    pub counters: Vec<Counter>,
    /// The counters of an inner loop that a form may hold too. They add nothing to its stride in this loop.
    pub inner_counters: Vec<Value>,
    /// Which of the latch's edges goes back.
    pub back: usize,
    /// The loop can also be left from a block other than the latch.
    pub has_side_exit: bool,
    defined: FxHashSet<Value>,
}

impl Induction {
    pub fn new(function: &Function, cfg: &Cfg, loops: &Loops, this: &Loop) -> Option<Induction> {
        let blocks = loops.blocks(this);
        let &[preheader, latch] = cfg.predecessors(this.header) else { return None };
        let values = || blocks.iter().flat_map(|&block| function[block].parameters.iter().chain(&function[block].code));
        if blocks.len() > MAX_SIZE || values().nth(MAX_SIZE).is_some() || loops.depth(latch) != loops.depth(this.header)
        {
            return None;
        }
        let leaves =
            |block: Block| function[block].terminator.edges().iter().any(|edge| !loops.contains(this, edge.target));
        let mut induction = Induction {
            blocks: blocks.to_vec(),
            preheader,
            latch,
            counters: Vec::new(),
            inner_counters: Vec::new(),
            back: function[latch].terminator.edges().iter().position(|edge| edge.target == this.header)?,
            has_side_exit: blocks.iter().any(|&block| block != latch && leaves(block)),
            defined: values().copied().collect(),
        };
        let starts = &induction.entry(function).arguments;
        let candidates =
            function[this.header].parameters.iter().zip(starts).zip(&induction.back_edge(function).arguments);
        let counter = |((&parameter, &start), &next): ((&Value, &Value), &Value)| {
            let step =
                induction.form_in(function, next, &|value| value == parameter, MAX_DEPTH)?.minus(&parameter.into());
            let is_fixed = step.terms.iter().all(|term| term.value != parameter && term.times.is_none());
            is_fixed.then_some(Counter { parameter, start, step })
        };
        induction.counters = candidates.filter_map(counter).collect();
        Some(induction)
    }

    pub fn header(&self) -> Block {
        self.blocks[0]
    }

    pub fn entry<'f>(&self, function: &'f Function) -> &'f Edge {
        &function[self.preheader].terminator.edges()[0]
    }

    pub fn back_edge<'f>(&self, function: &'f Function) -> &'f Edge {
        &function[self.latch].terminator.edges()[self.back]
    }

    pub fn code<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = Value> + 'a {
        self.blocks.iter().flat_map(|&block| &function[block].code).copied()
    }

    pub fn has_call(&self, function: &Function) -> bool {
        self.code(function).any(|value| function[value].is_call())
    }

    /// The latch's test as it holds when the loop goes on. The operand on the right is invariant.
    pub fn test(&self, function: &Function) -> Option<Test> {
        let test = function[self.latch].terminator.test_on(self.back)?;
        [test, test.swapped()].into_iter().find(|test| self.is_invariant(test.right))
    }

    pub fn is_invariant(&self, value: Value) -> bool {
        !self.defined.contains(&value)
    }

    /// Whether the sum is made of loop invariants alone.
    pub(crate) fn is_fixed(&self, sum: &Linear) -> bool {
        sum.terms.iter().all(|term| self.is_invariant(term.value) && term.times.is_none_or(|it| self.is_invariant(it)))
    }

    pub fn counter(&self, value: Value) -> Option<&Counter> {
        self.counters.iter().find(|counter| counter.parameter == value)
    }

    /// The form of `value`, if it has one. The form of an address counts bytes.
    pub fn form(&self, function: &Function, value: Value) -> Option<Linear> {
        self.form_in(
            function,
            value,
            &|value| self.counter(value).is_some() || self.inner_counters.contains(&value),
            MAX_DEPTH,
        )
    }

    fn form_in(&self, function: &Function, value: Value, counts: &dyn Fn(Value) -> bool, depth: u32) -> Option<Linear> {
        if let Some(number) = function.as_constant(value) {
            return Some(number.into());
        }
        if self.is_invariant(value) {
            return Some(Linear::split(function, value));
        }
        if counts(value) {
            return Some(value.into());
        }
        let form = |operand| self.form_in(function, operand, counts, depth.checked_sub(1)?);
        match function[value] {
            Op::Binary(Arith::Add, a, b) => Some(form(a)?.plus(&form(b)?)),
            Op::Binary(Arith::Sub, a, b) => Some(form(a)?.minus(&form(b)?)),
            Op::Binary(Arith::Shl, a, count) => Some(form(a)?.scaled(1 << function.as_constant(count)?)),
            Op::Binary(Arith::Mul, a, b) if let Some(factor) = function.as_constant(b) => Some(form(a)?.scaled(factor)),
            Op::Binary(Arith::Mul, a, b) if self.is_invariant(b) => form(a)?.times(b),
            Op::Binary(Arith::Mul, a, b) if self.is_invariant(a) => form(b)?.times(a),
            Op::Element(scalar, array, index) | Op::Advance(scalar, array, index) => {
                Some(form(array)?.plus(&form(index)?.scaled(scalar.bytes() as i32)))
            }
            _ => None,
        }
    }

    /// How much the form grows in an iteration.
    pub fn stride(&self, form: &Linear) -> Option<Linear> {
        form.terms.iter().try_fold(Linear::default(), |stride, term| {
            let Some(Counter { step, .. }) = self.counter(term.value) else { return Some(stride) };
            let step = term.times.map_or(Some(step.clone()), |times| step.times(times))?;
            Some(stride.plus(&step.scaled(term.factor)))
        })
    }

    /// What the form comes to in the first iteration, written with values that the preheader has.
    pub fn first(&self, function: &Function, form: &Linear) -> Linear {
        form.terms.iter().fold(form.constant.into(), |first: Linear, &term| {
            let value = self.counter(term.value).map_or(term.value, |counter| counter.start);
            first.plus(&match (function.as_constant(value), term.times) {
                (Some(start), times) => times.map_or(1.into(), Linear::from).scaled(start).scaled(term.factor),
                (None, Some(_)) => Term { value, ..term }.into(),
                (None, None) => Linear::split(function, value).scaled(term.factor),
            })
        })
    }
}
