//! Generates loops that only fill, copy or shift the elements of long arrays. They go up or down, their length is known
//! only at run time, and a copy within one array may or may not read what it has written.

use ppjc_ir::Scalar;

use super::loops::{COUNTERS, unbiased};
use super::operands::{Expr, Level};
use super::{Generator, Variable};

/// An index is at most this far from the counter.
const REACH: i32 = 3;

impl Generator<'_> {
    pub(super) fn block_moves(&mut self) {
        let (scope, scalar, i) = (self.variables.len(), self.scalar(), COUNTERS[self.loop_depth as usize]);
        let length = if scalar == Scalar::Char { 208 } else { 64 };
        let arrays: Vec<Variable> = (0..2).map(|_| self.new_variable('a', scalar, Some(length), false)).collect();
        let gap = self.new_variable('c', Scalar::Int, None, false).name;
        self.emit(format!("{{ int {gap};"));
        arrays.iter().for_each(|array| self.emit(format!("{scalar} {}[{length}];", array.name)));
        arrays.iter().for_each(|array| self.fill(array));
        self.variables.extend(arrays.iter().cloned());
        for _ in 0..1 + self.below(3) {
            self.cost += length;
            let (bias, most) = (self.bias(), self.pick(&[3, 3, 15]));
            let [fewer, offset] =
                [most, REACH as u32].map(|most| self.sequence_point().leaf().up_to(most).at(Level::Product));
            let (first, end) = (bias + REACH, bias + length as i32 - REACH + REACH * i32::from(self.risks_fault()));
            self.emit(format!("k = {end} - {fewer}; {gap} = {offset};"));
            let counts_up = self.one_in(2);
            self.emit(match counts_up {
                true => format!("for ({i} = {first}; {i} < k; {})", self.counting(i, 1)),
                false => format!("for ({i} = k - 1; {i} >= {first}; {})", self.counting(i, -1)),
            });
            let element = |this: &mut Self| {
                let (array, offset) = (this.pick(&arrays).name, this.pick(&["0", "0", "1", "3", &gap, &gap]));
                format!("{array}[{} {} {offset}]", unbiased(i, bias).text, this.pick(&['+', '-']))
            };
            let target = element(self);
            let value = match self.one_in(3) {
                true => {
                    let number = self.pick(&[0, 0, -1, 0x3f3f_3f3f, 0x0101, 7]);
                    self.convert(Expr::number(self.spellable(number)), scalar).text
                }
                false => element(self),
            };
            self.emit(format!("{target} = {value};"));
            if self.one_in(2) {
                self.fold("s", i);
            }
        }
        self.leave_scope(scope);
        self.emit("}");
    }
}
