//! Finds the *trip count* of a counted loop: the number of its iterations, as an expression of values from before it.

use super::{Induction, Linear, Range, Ranges};
use crate::Comparison::{self, Ge, Gt, Le, Lt, Ne};
use crate::ssa::{Arith, Function};

/// Describes `for (i = start; i < bound; i += step)` with its test at the bottom, or the same loop counting down.
pub struct TripCount {
    /// The counter is the left operand of the latch's test.
    pub is_on_the_left: bool,
    pub start: Linear,
    /// The loop ends when the counter reaches or passes this value.
    pub bound: Linear,
    /// The size of the step, which is positive even if the loop counts down.
    pub step: Linear,
    pub counts_up: bool,
    /// An upper bound on the number of iterations.
    pub most_iterations: i64,
    /// `bound - start` is known not to overflow.
    pub is_near: bool,
}

impl TripCount {
    /// The product of two numbers that are both below this cannot overflow.
    pub const SMALL: i32 = 1 << 15;

    pub fn recognise(function: &Function, this: &Induction, ranges: &Ranges) -> Option<TripCount> {
        let test = this.test(function)?;
        let form = this.form(function, test.left)?;
        let stride = this.stride(&form)?;
        let (counts_up, beyond) = match (test.comparison, stride.as_constant()) {
            (Lt, None | Some(1..TripCount::SMALL)) | (Ne, Some(1)) => (true, 0),
            (Le, None | Some(1..TripCount::SMALL)) => (true, 1),
            (Gt, Some(step)) if (1 - TripCount::SMALL..0).contains(&step) => (false, 0),
            (Ge, Some(step)) if (1 - TripCount::SMALL..0).contains(&step) => (false, -1),
            (Ne, Some(-1)) => (false, 0),
            _ => return None,
        };
        let start = this.first(function, &form).minus(&stride);
        let bound = this.form(function, test.right)?.plus(&beyond.into());
        let step = stride.clone().scaled(if counts_up { 1 } else { -1 });

        let at = ranges.end(this.preheader);
        let range = |sum: &Linear| ranges.of_sum(sum, at);
        let bounds = Range::apply(Arith::Add, ranges.at(test.right, at), Range::exactly(beyond));
        let starts = range(&start).meet(Range::apply(Arith::Sub, ranges.of(test.left), range(&stride)));
        let (low, high) = if counts_up { (starts, bounds) } else { (bounds, starts) };
        let distance = bound.distance_from(&start).map(|distance| i64::from(distance) * if counts_up { 1 } else { -1 });
        let most_iterations = (distance.unwrap_or(high.high - low.low) - 1) / range(&step).low.max(1) + 1;
        let is_near = Range::apply(Arith::Sub, high, low).magnitude() <= 1 << 30;
        let is_on_the_left = function[this.latch].terminator.own_operands().next() == Some(test.left);
        Some(TripCount { is_on_the_left, start, bound, step, counts_up, most_iterations, is_near })
    }

    /// How many iterations there are, if that is a constant.
    pub fn iterations(&self) -> Option<i64> {
        (self.start.terms == self.bound.terms && self.step.terms.is_empty()).then_some(self.most_iterations)
    }

    /// A guess at the number of iterations. A small upper bound has come from the program, such as from the length of
    /// an array, and half of it is taken. A large one has come only from the range of an `int`, and says nothing.
    pub fn likely_iterations(&self) -> usize {
        const WITHOUT_A_CLUE: usize = 16;
        let has_clue = self.step.terms.is_empty() && (0..1 << 16).contains(&self.most_iterations);
        if has_clue { WITHOUT_A_CLUE.max(self.most_iterations as usize / 2) } else { WITHOUT_A_CLUE }
    }

    /// The comparison that holds of `i` and the bound while the loop goes on.
    pub fn comparison(&self) -> Comparison {
        if self.counts_up { Lt } else { Gt }
    }

    /// The value that `i` must be short of for `iterations` more iterations to be sure.
    pub fn limit(&self, iterations: i32) -> Linear {
        self.bound.clone().plus(&self.step.clone().scaled(if self.counts_up { 1 - iterations } else { iterations - 1 }))
    }

    /// How far the counter must move to reach the bound.
    pub fn distance(&self) -> Linear {
        self.bound.clone().minus(&self.start).scaled(if self.counts_up { 1 } else { -1 })
    }
}
