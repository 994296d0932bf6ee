//! Loops. Each counts in a variable that its body can read but not change.

use ppjc_ir::Scalar;
use ppjc_ir::ssa::{Arith, Range};

use super::operands::{Expr, Level};
use super::{Generator, Variable};
use crate::Feature;

/// One for each depth of nesting.
pub const COUNTERS: [&str; 3] = ["i", "j", "n"];

impl Generator<'_> {
    pub(super) fn repetition(&mut self, depth: u32) {
        let counter = COUNTERS[self.loop_depth as usize];
        let most_rounds = if self.repeats > 8 { 2 } else { self.pick(&[1, 3, 3, 4, 7]) };
        let is_far = self.one_in(8);
        let start = match self.below(4) {
            0 if is_far => i32::MAX - 32,
            1 if is_far => -i32::MAX + 32,
            2 => self.below(7) as i32 - 3,
            _ => 0,
        };
        let (direction, stride) = (self.pick(&[1, 1, -1]), self.pick(&[1, 1, 1, 2, 3]));
        let step = self.counting(counter, direction * stride);

        // The bound is evaluated in every round, so it may change as long as it stays in its range.
        let mut rounds = Expr::number(most_rounds);
        let is_fixed = !self.one_in(3);
        if !is_fixed {
            rounds = self.sequence_point().expression(1).up_to(most_rounds as u32);
        }
        let bound = match (is_fixed, start, direction) {
            (true, ..) => Expr::number(start + direction * most_rounds),
            (false, 0, 1) => rounds,
            _ => Expr::number(start).arithmetic(if direction > 0 { Arith::Add } else { Arith::Sub }, &rounds),
        };
        let is_inclusive = self.one_in(4);
        let signs = [["<", ">"], ["<=", ">="]][usize::from(is_inclusive)];
        let (sign, mirrored) = (signs[usize::from(direction < 0)], signs[usize::from(direction > 0)]);
        let test = match self.below(6) {
            0 if is_fixed && stride == 1 && !is_inclusive => format!("{counter} != {}", bound.at(Level::Sum)),
            1 => format!("{} {mirrored} {counter}", bound.at(Level::Sum)),
            2 if self.has(Feature::Logic) => format!(
                "{counter} {sign} {} && {}",
                bound.at(Level::Sum),
                self.sequence_point().condition(1).at(Level::BitOr)
            ),
            _ => format!("{counter} {sign} {}", bound.at(Level::Sum)),
        };

        // Where the loop has no place for the step, it comes first in the body, before any `continue`.
        let first = Expr::number(start).text;
        let (heading, opening) = match self.below(8) {
            0 => (format!("{counter} = {first}; while ({test})"), format!("{step};")),
            1 => (format!("for ({counter} = {first}; {test};)"), format!("{step};")),
            2 => (format!("{counter} = {first}; for (;;)"), format!("if ({test}) {step}; else break;")),
            _ => (format!("for ({counter} = {first}; {test}; {step})"), String::new()),
        };
        let ahead = if opening.is_empty() { 0 } else { direction * stride };
        let ends = [start + ahead, start + direction * (most_rounds - i32::from(!is_inclusive)) + ahead].map(i64::from);
        let range = Range::new(ends[0].min(ends[1]), ends[0].max(ends[1]));
        let variable = self.new_variable('i', Scalar::Int, None, false);
        self.variables.push(Variable { name: counter.to_owned(), is_writable: false, range, ..variable });

        self.emit(heading);
        let repeats = self.repeats;
        (self.loop_depth, self.repeats) = (self.loop_depth + 1, repeats * (most_rounds as u32 + 1));
        if opening.is_empty() {
            self.block(depth);
        } else {
            // In a block of its own, the body cannot hide a name that the opening uses.
            self.emit(format!("{{ {opening}"));
            self.block(depth);
            self.emit("}");
        }
        (self.loop_depth, self.repeats) = (self.loop_depth - 1, repeats);
        self.variables.pop();
        if self.one_in(4) {
            self.fold("s", &format!("({counter} & 255)"));
        }
    }

    /// An expression that adds `amount` to `counter`.
    pub(super) fn counting(&self, counter: &str, amount: i32) -> String {
        match amount {
            1 if self.has(Feature::Increments) => format!("{counter}++"),
            -1 if self.has(Feature::Increments) => format!("--{counter}"),
            _ => format!("{counter} = {counter} {} {}", if amount < 0 { '-' } else { '+' }, amount.abs()),
        }
    }
}
