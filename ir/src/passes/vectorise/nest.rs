//! A loop around another, which could not go on vectors itself. In a product of matrices, the inner loop leaps down a
//! column, but four rounds of the outer one read four columns that lie side by side.
//!
//! The inner loop must count alike in every round of the outer. It then stays a loop, and all lanes go through it
//! together: its counters are plain numbers, and its other variables are vectors.

use super::super::guard::Counted;
use crate::ssa::{Block, Cfg, Function, Induction, Linear, Op, Ranges, Value};

pub struct Inner {
    pub this: Induction,
    pub counted: Counted,
}

impl Inner {
    /// Also tells `outer` of the inner counters, so that its forms may hold them.
    pub fn new(
        function: &Function,
        cfg: &Cfg,
        ranges: &Ranges,
        outer: &mut Induction,
        mut this: Induction,
    ) -> Option<Inner> {
        let counted = Counted::recognise(function, &this, ranges)?;
        let is_fixed = |sum: &Linear| {
            sum.terms
                .iter()
                .flat_map(|term| [term.value].into_iter().chain(term.times))
                .all(|value| outer.is_invariant(value))
        };
        // One lane's store could overtake what another reads in a later round of the inner loop.
        let stores = this.code(function).any(|value| matches!(function[value], Op::Store(..)));
        let counts_alike = is_fixed(&counted.start) && is_fixed(&counted.bound) && counted.step.terms.is_empty();
        if stores || !counts_alike || this.has_side_exit || !cfg.dominates(this.latch, outer.latch) {
            return None;
        }
        this.counters.retain(|counter| outer.is_invariant(counter.start) && counter.step.terms.is_empty());
        outer.inner_counters = this.counters.iter().map(|counter| counter.parameter).collect();
        outer.blocks.sort_by_key(|&block| cfg.rank(block));
        Some(Inner { this, counted })
    }

    pub fn contains(&self, block: Block) -> bool {
        self.this.blocks.contains(&block)
    }

    pub fn defines(&self, value: Value) -> bool {
        !self.this.is_invariant(value)
    }
}
