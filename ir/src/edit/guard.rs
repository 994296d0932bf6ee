//! The guard for *loop versioning*. A pass puts a fast copy in front of a counted loop, and the guard is the row of
//! tests that decides whether the copy may run: enough iterations are left, the counter will not wrap, and every index
//! will be in bounds. If any test fails, the original loop does all the work, so a fault keeps its iteration, its line
//! and its index. Range propagation later drops the tests whose outcome is known.

use crate::Comparison::{self, Eq, Ge, Gt, Le, Lt};
use crate::MAX_ARRAY_LENGTH;
use crate::analysis::{Induction, Linear, TripCount};
use crate::ssa::{Arith, Cursor, Edge, Function, Op, Terminator, Test, Value};

const SMALL: i32 = TripCount::SMALL;
/// The guard first makes sure that no index travels further than this, so that its own arithmetic cannot overflow.
const FAR: i32 = 1 << 30;

/// Indices that move together and must stay below one length.
struct IndexGroup {
    /// The form of the lowest index.
    form: Linear,
    /// The distance from the lowest index to the highest.
    width: i32,
    stride: Linear,
    /// The stride in the inner loop, which is 0 if there is none.
    inner_stride: Linear,
    length: Value,
}

/// A counted loop with its counters.
pub type CountedLoop<'a> = (&'a Induction, &'a TripCount);

/// The bounds checks that the guard makes once, for all iterations.
#[derive(Default)]
pub struct BoundsChecks(Vec<IndexGroup>);

impl BoundsChecks {
    /// Tells whether the guard will be able to cover this index, in all iterations of the loop and of the one inside
    /// it.
    pub fn add(
        &mut self,
        function: &Function,
        outer: CountedLoop,
        inner: Option<CountedLoop>,
        index: Value,
        length: Value,
    ) -> bool {
        let stride_in = |(this, trip_count): CountedLoop, form: &Linear| {
            let stride = this.stride(form)?;
            // With a step that is not constant, the number of iterations would take a division.
            let is_measurable = trip_count.step.terms.is_empty() || stride == trip_count.step || stride == 0.into();
            (is_measurable && stride.constant.unsigned_abs() < MAX_ARRAY_LENGTH).then_some(stride)
        };
        let Some(form) = outer.0.form(function, index).filter(|_| outer.0.is_invariant(length)) else { return false };
        let inner_stride = inner.map_or(Some(0.into()), |inner| stride_in(inner, &form));
        let (Some(stride), Some(inner_stride)) = (stride_in(outer, &form), inner_stride) else { return false };
        let form = if let Some((inner, _)) = inner { inner.first(function, &form) } else { form };
        let nearby =
            self.0.iter_mut().filter(|group| group.length == length && group.inner_stride == inner_stride).find_map(
                |group| {
                    form.distance_from(&group.form)
                        .filter(|offset| offset.unsigned_abs() < SMALL as u32)
                        .map(|offset| (group, offset))
                },
            );
        match nearby {
            Some((group, offset @ 0..)) => group.width = group.width.max(offset),
            Some((group, offset)) => (group.form, group.width) = (form, group.width - offset),
            None => self.0.push(IndexGroup { form, width: 0, stride, inner_stride, length }),
        }
        true
    }

    /// Takes over as many checks of the loop as the guard can make, and gives those checks.
    pub fn add_checks(&mut self, function: &Function, outer: CountedLoop, inner: Option<CountedLoop>) -> Vec<Value> {
        let is_covered = |&value: &Value| match function[value] {
            Op::CheckIndex(index, length) => self.add(function, outer, inner, index, length),
            _ => false,
        };
        outer.0.code(function).filter(is_covered).collect()
    }
}

/// Writes tests from the loop's preheader on. Its cursor is at the place where they have all passed.
pub struct Guard<'f> {
    pub cursor: Cursor<'f>,
    /// The edge into the original loop, which each failed test takes.
    pub original: Edge,
}

impl<'f> Guard<'f> {
    pub fn new(function: &'f mut Function, this: &Induction) -> Guard<'f> {
        Guard { original: this.entry(function).clone(), cursor: this.before(function) }
    }

    /// Requires at least `iterations` iterations, and a counter that does not wrap.
    pub fn require_iterations(&mut self, trip_count: &TripCount, iterations: i32) {
        if trip_count.step.as_constant().is_none() {
            self.require(&trip_count.step, Ge, &1.into());
            self.require(&trip_count.step, Lt, &SMALL.into());
        }
        if trip_count.step != 1.into() {
            let (comparison, edge) = if trip_count.counts_up { (Lt, i32::MAX - SMALL) } else { (Gt, i32::MIN + SMALL) };
            self.require(&trip_count.bound, comparison, &edge.into());
        }
        if !trip_count.is_near {
            self.require(&trip_count.start, trip_count.comparison(), &trip_count.bound);
        }
        // A distance that has wrapped is negative.
        self.require(&trip_count.distance(), Gt, &trip_count.step.clone().scaled(iterations - 1));
    }

    pub fn require(&mut self, left: &Linear, comparison: Comparison, right: &Linear) {
        let cursor = &mut self.cursor;
        let test = Test { comparison, left: left.emit(cursor), right: right.emit(cursor) };
        let next = cursor.function.add_block(Terminator::Jump(self.original.clone()), cursor.line);
        cursor.function[cursor.block].terminator = Terminator::Branch(test, [next.into(), self.original.clone()]);
        cursor.block = next;
    }

    /// Requires that neither number is negative, and that their product is at most [`FAR`]. That takes a division, so
    /// the usual case of two small numbers goes around it.
    fn require_product(&mut self, iterations: Value, stride: Value) {
        let cursor = &mut self.cursor;
        let bits = cursor.binary(Arith::Or, iterations, stride);
        let high_bits = cursor.with_constant(Arith::Shr, bits, SMALL.ilog2() as i32);
        let are_small = Test { comparison: Eq, left: high_bits, right: cursor.function.constant(0) };
        let [onward, large] =
            [(); 2].map(|()| cursor.function.add_block(Terminator::Jump(self.original.clone()), cursor.line));
        cursor.function[cursor.block].terminator = Terminator::Branch(are_small, [onward.into(), large.into()]);
        cursor.block = large;

        self.require(&bits.into(), Ge, &0.into());
        let (far, not_zero) = (self.cursor.function.constant(FAR), self.cursor.with_constant(Arith::Or, stride, 1));
        let most = self.cursor.binary(Arith::UnsignedDiv, far, not_zero);
        self.require(&iterations.into(), Le, &most.into());
        self.cursor.function[self.cursor.block].terminator = Terminator::Jump(onward.into());
        self.cursor.block = onward;
    }

    /// Computes the number of iterations less one. The step must be a constant.
    pub fn last_iteration(&mut self, trip_count: &TripCount) -> Linear {
        let travel = trip_count.distance().plus(&(-1).into());
        if trip_count.step == 1.into() {
            return travel;
        }
        let (travel, step) = (travel.emit(&mut self.cursor), trip_count.step.emit(&mut self.cursor));
        self.cursor.binary(Arith::UnsignedDiv, travel, step).into()
    }

    /// Requires that every index is in bounds in every iteration.
    pub fn cover(&mut self, (this, trip_count): CountedLoop, inner: Option<&TripCount>, checks: &BoundsChecks) {
        self.limit_distance(trip_count, checks.0.iter().map(|group| (&group.stride, group.length)));
        if let Some(inner) = inner {
            self.limit_distance(inner, checks.0.iter().map(|group| (&group.inner_stride, group.length)));
        }
        for IndexGroup { form, width, stride, inner_stride, length } in &checks.0 {
            let mut lowest = this.first(self.cursor.function, form);
            let mut room = Linear::from(*length).minus(&(*width).into());
            let levels = [(trip_count, stride)].into_iter().chain(inner.map(|inner| (inner, inner_stride)));
            for (depth, (trip_count, stride)) in levels.enumerate() {
                if depth > 0 {
                    // Two travels together could make it wrap.
                    self.require(&room, Gt, &0.into());
                }
                let travel = self.travel(trip_count, stride);
                if stride.as_constant().is_some_and(i32::is_negative) {
                    lowest = lowest.minus(&travel);
                }
                room = room.minus(&travel);
            }
            self.require(&lowest, Ge, &0.into());
            self.require(&lowest, Lt, &room);
        }
    }

    /// Refuses a loop whose counter goes so far that an index with one of these strides would surely leave its array,
    /// whose length comes with it. The travel of an index with a constant stride then cannot overflow.
    fn limit_distance<'a>(&mut self, trip_count: &TripCount, strides: impl Iterator<Item = (&'a Linear, Value)>) {
        let limits = strides.filter(|(stride, _)| **stride != 0.into()).map(|(stride, length)| {
            // A generous limit is more often known to hold, and a power of two fits in an instruction.
            let length = self.cursor.function.as_constant(length).map_or(MAX_ARRAY_LENGTH, |length| length as u32);
            let length = u64::from(length.clamp(SMALL as u32, MAX_ARRAY_LENGTH));
            let Some(step) = trip_count.step.as_constant() else { return 2 * length.next_power_of_two() };
            let iterations = length.div_ceil(stride.as_constant().map_or(1, i32::unsigned_abs).into());
            (iterations * u64::from(step.unsigned_abs())).next_power_of_two().min(FAR as u64)
        });
        if let Some(limit) = limits.min() {
            self.require(&trip_count.distance(), Le, &(limit as i32).into());
        }
    }

    /// How far an index with this stride moves from the first iteration to the last, up or down.
    fn travel(&mut self, trip_count: &TripCount, stride: &Linear) -> Linear {
        match (stride.as_constant(), trip_count.step.as_constant()) {
            (Some(0), _) => 0.into(),
            (_, None) => trip_count.distance().plus(&(-1).into()),
            (Some(stride), _) => self.last_iteration(trip_count).scaled(stride.abs()),
            (None, _) => {
                let (iterations, stride) =
                    (self.last_iteration(trip_count).emit(&mut self.cursor), stride.emit(&mut self.cursor));
                self.require_product(iterations, stride);
                self.cursor.binary(Arith::Mul, iterations, stride).into()
            }
        }
    }
}
