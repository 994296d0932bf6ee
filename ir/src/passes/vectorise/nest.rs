//! Outer loop vectorisation is for a nest whose inner loop cannot be vectorised itself. In a product of matrices, the
//! inner loop leaps down a column, but four iterations of the outer one read four columns that lie side by side.
//!
//! The inner loop must count alike in every iteration of the outer. It then stays a loop, and all lanes go through it
//! together: its counters are plain numbers, and its other variables are vectors.

use crate::analysis::{Cfg, Induction, Linear, Ranges, TripCount};
use crate::ssa::{Block, Function, Op, Value};

pub struct Inner {
    pub this: Induction,
    pub trip_count: TripCount,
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
        let trip_count = TripCount::recognise(function, &this, ranges)?;
        let is_fixed = |sum: &Linear| {
            sum.terms
                .iter()
                .flat_map(|term| [term.value].into_iter().chain(term.times))
                .all(|value| outer.is_invariant(value))
        };
        // One lane's store could overtake what another reads in a later iteration of the inner loop.
        let stores = this.code(function).any(|value| matches!(function[value], Op::Store(..)));
        let counts_alike =
            is_fixed(&trip_count.start) && is_fixed(&trip_count.bound) && trip_count.step.terms.is_empty();
        if stores || !counts_alike || this.has_side_exit || !cfg.dominates(this.latch, outer.latch) {
            return None;
        }
        this.counters.retain(|counter| outer.is_invariant(counter.start) && counter.step.terms.is_empty());
        outer.inner_counters = this.counters.iter().map(|counter| counter.parameter).collect();
        outer.blocks.sort_by_key(|&block| cfg.rank(block));
        Some(Inner { this, trip_count })
    }

    pub fn contains(&self, block: Block) -> bool {
        self.this.blocks.contains(&block)
    }

    pub fn defines(&self, value: Value) -> bool {
        !self.this.is_invariant(value)
    }
}
