//! The test before a fast copy of a counted loop. If any part of it fails, the original loop does all the work, so a
//! fault keeps its round, its line and its index. Whatever is already known of these tests is left for `narrow` to
//! drop.

use crate::Comparison::{self, Ge, Gt, Le, Lt, Ne};
use crate::ssa::{Arith, Cursor, Edge, Function, Induction, Linear, Op, Range, Ranges, Terminator, Test, Value};

/// With strides and rounds below this, their product cannot overflow.
const SMALL: i32 = 1 << 15;

/// `for (i = start; i < bound; i += step)` with the test at the bottom, or its mirror image.
pub struct Counted {
    /// Of the latch's test, `i` is the left operand.
    pub is_on_the_left: bool,
    pub start: Linear,
    /// The first value that ends the loop.
    pub bound: Linear,
    /// Positive, even if the loop counts down.
    pub step: Linear,
    pub counts_up: bool,
    /// At least as many as there are.
    pub most_rounds: i64,
    /// `bound - start` is known not to overflow.
    is_near: bool,
}

impl Counted {
    pub fn recognise(function: &Function, this: &Induction, ranges: &Ranges) -> Option<Counted> {
        let test = this.test(function)?;
        let form = this.form(function, test.left)?;
        let stride = this.stride(&form)?;
        let (counts_up, beyond) = match (test.comparison, stride.as_constant()) {
            (Lt, None | Some(1..SMALL)) | (Ne, Some(1)) => (true, 0),
            (Le, None | Some(1..SMALL)) => (true, 1),
            (Gt, Some(step)) if (1 - SMALL..0).contains(&step) => (false, 0),
            (Ge, Some(step)) if (1 - SMALL..0).contains(&step) => (false, -1),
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
        let most_rounds = (distance.unwrap_or(high.high - low.low) - 1) / range(&step).low.max(1) + 1;
        let is_near = Range::apply(Arith::Sub, high, low).magnitude() <= 1 << 30;
        let is_on_the_left = function[this.latch].terminator.own_operands().next() == Some(test.left);
        Some(Counted { is_on_the_left, start, bound, step, counts_up, most_rounds, is_near })
    }

    /// How many rounds there are, if that is a constant.
    pub fn rounds(&self) -> Option<i64> {
        (self.start.terms == self.bound.terms && self.step.terms.is_empty()).then_some(self.most_rounds)
    }

    /// The comparison that holds of `i` and the bound while the loop goes on.
    pub fn comparison(&self) -> Comparison {
        if self.counts_up { Lt } else { Gt }
    }

    /// The value that `i` must be short of for `rounds` more rounds to be sure.
    pub fn limit(&self, rounds: i32) -> Linear {
        self.bound.clone().plus(&self.step.clone().scaled(if self.counts_up { 1 - rounds } else { rounds - 1 }))
    }

    fn distance(&self) -> Linear {
        self.bound.clone().minus(&self.start).scaled(if self.counts_up { 1 } else { -1 })
    }
}

/// Indices that move together and must stay below one length.
struct Reach {
    /// Of the lowest.
    form: Linear,
    /// From the lowest to the highest.
    width: i32,
    stride: Linear,
    /// In a round of the loop inside, if there is one.
    inner_stride: Linear,
    length: Value,
}

/// A counted loop with its counters.
pub type Level<'a> = (&'a Induction, &'a Counted);

/// All that the guard must show about the indices of a loop.
#[derive(Default)]
pub struct Reaches(Vec<Reach>);

impl Reaches {
    /// Tells whether the guard will be able to cover this index, in all rounds of the loop and of the one inside it.
    pub fn add(
        &mut self,
        function: &Function,
        outer: Level,
        inner: Option<Level>,
        index: Value,
        length: Value,
    ) -> bool {
        let stride_in = |(this, counted): Level, form: &Linear| {
            let stride = this.stride(form)?;
            // With a step that is not constant, the number of rounds would take a division.
            let is_measurable = counted.step.terms.is_empty() || stride == counted.step || stride == 0.into();
            (is_measurable && stride.constant.unsigned_abs() < SMALL as u32).then_some(stride)
        };
        let Some(form) = outer.0.form(function, index).filter(|_| outer.0.is_invariant(length)) else { return false };
        let inner_stride = inner.map_or(Some(0.into()), |inner| stride_in(inner, &form));
        let (Some(stride), Some(inner_stride)) = (stride_in(outer, &form), inner_stride) else { return false };
        let form = if let Some((inner, _)) = inner { inner.first(function, &form) } else { form };
        let nearby =
            self.0.iter_mut().filter(|reach| reach.length == length && reach.inner_stride == inner_stride).find_map(
                |reach| {
                    form.distance_from(&reach.form)
                        .filter(|offset| offset.unsigned_abs() < SMALL as u32)
                        .map(|offset| (reach, offset))
                },
            );
        match nearby {
            Some((reach, offset @ 0..)) => reach.width = reach.width.max(offset),
            Some((reach, offset)) => (reach.form, reach.width) = (form, reach.width - offset),
            None => self.0.push(Reach { form, width: 0, stride, inner_stride, length }),
        }
        true
    }

    /// Adds each check of the loop that it can, and gives those.
    pub fn add_checks(&mut self, function: &Function, outer: Level, inner: Option<Level>) -> Vec<Value> {
        let is_covered = |&value: &Value| match function[value] {
            Op::CheckIndex(index, length) => self.add(function, outer, inner, index, length),
            _ => false,
        };
        outer.0.code(function).filter(is_covered).collect()
    }
}

/// Writes tests, from the preheader on. Its cursor is where they have all passed.
pub struct Guard<'f> {
    pub cursor: Cursor<'f>,
    /// Enters the original loop.
    pub original: Edge,
}

impl<'f> Guard<'f> {
    pub fn new(function: &'f mut Function, this: &Induction) -> Guard<'f> {
        Guard { original: this.entry(function).clone(), cursor: this.before(function) }
    }

    /// Requires at least `rounds` rounds, and a counter that does not wrap.
    pub fn require_rounds(&mut self, counted: &Counted, rounds: i32) {
        if counted.step.as_constant().is_none() {
            self.require_small(&counted.step, 1);
        }
        if counted.step != 1.into() {
            let (comparison, edge) = if counted.counts_up { (Lt, i32::MAX - SMALL) } else { (Gt, i32::MIN + SMALL) };
            self.require(&counted.bound, comparison, &edge.into());
        }
        if !counted.is_near {
            self.require(&counted.start, counted.comparison(), &counted.bound);
        }
        // A distance that has wrapped is negative.
        self.require(&counted.distance(), Gt, &counted.step.clone().scaled(rounds - 1));
    }

    pub fn require(&mut self, left: &Linear, comparison: Comparison, right: &Linear) {
        let cursor = &mut self.cursor;
        let test = Test { comparison, left: left.emit(cursor), right: right.emit(cursor) };
        let next = cursor.function.add_block(Terminator::Jump(self.original.clone()), cursor.line);
        cursor.function[cursor.block].terminator = Terminator::Branch(test, [next.into(), self.original.clone()]);
        cursor.block = next;
    }

    fn require_small(&mut self, number: &Linear, least: i32) {
        self.require(number, Ge, &least.into());
        self.require(number, Lt, &SMALL.into());
    }

    /// The number of rounds less one, for a constant step.
    pub fn last_round(&mut self, counted: &Counted) -> Linear {
        let travel = counted.distance().plus(&(-1).into());
        if counted.step == 1.into() {
            return travel;
        }
        let (travel, step) = (travel.emit(&mut self.cursor), counted.step.emit(&mut self.cursor));
        self.cursor.binary(Arith::UnsignedDiv, travel, step).into()
    }

    /// Requires that every index is in bounds in every round.
    pub fn cover(&mut self, (this, counted): Level, inner: Option<&Counted>, reaches: &Reaches) {
        if reaches.0.iter().any(|reach| reach.stride != 0.into()) {
            self.require(&counted.distance(), Le, &SMALL.into());
        }
        if let Some(inner) = inner {
            self.require(&inner.distance(), Le, &SMALL.into());
        }
        for Reach { form, width, stride, inner_stride, length } in &reaches.0 {
            let mut lowest = this.first(self.cursor.function, form);
            let mut room = Linear::from(*length).minus(&(*width).into());
            let levels = [(counted, stride)].into_iter().chain(inner.map(|inner| (inner, inner_stride)));
            for (depth, (counted, stride)) in levels.enumerate() {
                if depth > 0 {
                    // Two travels together could make it wrap.
                    self.require(&room, Gt, &0.into());
                }
                let travel = self.travel(counted, stride);
                if stride.as_constant().is_some_and(i32::is_negative) {
                    lowest = lowest.minus(&travel);
                }
                room = room.minus(&travel);
            }
            self.require(&lowest, Ge, &0.into());
            self.require(&lowest, Lt, &room);
        }
    }

    /// How far an index with this stride moves from the first round to the last, up or down.
    fn travel(&mut self, counted: &Counted, stride: &Linear) -> Linear {
        match (stride.as_constant(), counted.step.as_constant()) {
            (Some(0), _) => 0.into(),
            (_, None) => counted.distance().plus(&(-1).into()),
            (Some(stride), _) => self.last_round(counted).scaled(stride.abs()),
            (None, _) => {
                self.require_small(stride, 0);
                let (rounds, stride) = (self.last_round(counted).emit(&mut self.cursor), stride.emit(&mut self.cursor));
                self.cursor.binary(Arith::Mul, rounds, stride).into()
            }
        }
    }
}
