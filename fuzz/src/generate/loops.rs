//! Generates loops. Each has a counter that its body can read, and can move only towards the loop's end.

use ppjc_ir::Scalar;
use ppjc_ir::analysis::Range;
use ppjc_ir::ssa::Arith;

use super::operands::{Expr, Level};
use super::{BUDGET, Generator, Variable};
use crate::Feature;

/// The name of the counter at each depth of nesting.
pub const COUNTERS: [&str; 3] = ["i", "j", "n"];

#[derive(Clone, Copy, PartialEq)]
enum Stepping {
    Evenly,
    ByVariable,
    /// The body sometimes steps the counter once more.
    Skipping,
}

impl Generator<'_> {
    pub(super) fn may_loop(&self) -> bool {
        (self.has(Feature::For) || self.has(Feature::While)) && (self.loop_depth as usize) < COUNTERS.len()
    }

    /// Whether a counting `for` loop may be written here.
    pub(super) fn may_count(&self) -> bool {
        self.may_loop() && self.has(Feature::For)
    }

    /// Whether the present statement runs seldom enough to be a long loop.
    pub(super) fn is_cheap_here(&self) -> bool {
        self.repeats <= 4 && self.cost < BUDGET && self.functions[self.current].recurses_into.is_none()
    }

    pub(super) fn repetition(&mut self, depth: u32) {
        let counter = COUNTERS[self.loop_depth as usize];
        let is_long = self.repeats == 1 && self.is_cheap_here() && self.one_in(3);
        let (most_iterations, depth) = match is_long {
            true => (10 + self.below(54) as i32, depth.min(1)),
            false => (if self.repeats > 8 { 2 } else { self.pick(&[1, 3, 3, 4, 7]) }, depth),
        };
        let is_far = self.maybe(Feature::Large, 8);
        let start = match self.below(4) {
            0 if is_far => i32::MAX - most_iterations - 16,
            1 if is_far => -i32::MAX + most_iterations + 16,
            2 => self.below(7) as i32 - 3,
            _ => 0,
        };
        let (direction, stride) = (self.pick(&[1, 1, -1]), self.pick(&[1, 1, 1, 2, 3]));
        let stepping = self.pick(&[
            Stepping::Evenly,
            Stepping::Evenly,
            Stepping::Evenly,
            if self.has(Feature::For) { Stepping::ByVariable } else { Stepping::Evenly },
            Stepping::Skipping,
        ]);
        let step = match stepping {
            Stepping::ByVariable => {
                let amount = self.sequence_point().leaf().up_to(3).arithmetic(Arith::Add, &Expr::number(1));
                format!("{counter} = {counter} {} {}", if direction < 0 { '-' } else { '+' }, amount.at(Level::Product))
            }
            _ => self.counting(counter, direction * stride),
        };

        // The bound is evaluated in every iteration, so it may change as long as it stays in its range.
        let mut iterations = Expr::number(most_iterations);
        let is_fixed = !self.one_in(3);
        if !is_fixed {
            iterations = self.sequence_point().expression(1).up_to(most_iterations as u32);
        }
        let bound = match (is_fixed, start, direction) {
            (true, ..) => Expr::number(start + direction * most_iterations),
            (false, 0, 1) => iterations,
            _ => Expr::number(start).arithmetic(if direction > 0 { Arith::Add } else { Arith::Sub }, &iterations),
        };
        let is_inclusive = self.one_in(4);
        let signs = [["<", ">"], ["<=", ">="]][usize::from(is_inclusive)];
        let (sign, mirrored) = (signs[usize::from(direction < 0)], signs[usize::from(direction > 0)]);
        let test = match self.below(6) {
            0 if is_fixed && stepping == Stepping::Evenly && stride == 1 && !is_inclusive => {
                format!("{counter} != {}", bound.at(Level::Sum))
            }
            1 => format!("{} {mirrored} {counter}", bound.at(Level::Sum)),
            2 if self.has(Feature::And) => format!(
                "{counter} {sign} {} && {}",
                bound.at(Level::Sum),
                self.sequence_point().condition(1).at(Level::BitOr)
            ),
            _ => format!("{counter} {sign} {}", bound.at(Level::Sum)),
        };

        // Where the loop has no place for the step, it comes first in the body, before any `continue`.
        let first = Expr::number(start).text;
        let (heading, opening) = match self.below(8) {
            _ if stepping == Stepping::ByVariable => {
                (format!("for ({counter} = {first}; {test}; {step})"), String::new())
            }
            form if (form == 0 && self.has(Feature::While)) || !self.has(Feature::For) => {
                (format!("{counter} = {first}; while ({test})"), format!("{step};"))
            }
            1 => (format!("for ({counter} = {first}; {test};)"), format!("{step};")),
            2 if self.has(Feature::Break) && self.has(Feature::Else) => {
                (format!("{counter} = {first}; for (;;)"), format!("if ({test}) {step}; else break;"))
            }
            3 if self.has(Feature::Break) && is_fixed && stepping == Stepping::Evenly => {
                return self.tested_at_the_bottom(start, direction * stride, most_iterations, &test, depth);
            }
            _ => (format!("for ({counter} = {first}; {test}; {step})"), String::new()),
        };
        let ahead = if opening.is_empty() { 0 } else { direction * stride };
        let ends =
            [start + ahead, start + direction * (most_iterations - i32::from(!is_inclusive)) + ahead].map(i64::from);
        let range = Range::new(ends[0].min(ends[1]), ends[0].max(ends[1]));
        self.emit(heading);
        self.loop_body(counter, range, most_iterations as u32 + 1, |this| {
            if opening.is_empty() && stepping != Stepping::Skipping {
                return this.block(depth);
            }
            // In a block of its own, the body cannot hide a name that the opening uses.
            this.emit(format!("{{ {opening}"));
            this.block(depth);
            if stepping == Stepping::Skipping {
                let condition = this.sequence_point().condition(0);
                this.emit(format!("if ({}) {step};", condition.text));
            }
            this.emit("}");
        });
        if self.one_in(4) {
            self.fold("s", &format!("({counter} & 255)"));
        }
    }

    /// Writes the equivalent of `do ... while`. The step and the test come last, so the body has no `continue`.
    fn tested_at_the_bottom(&mut self, start: i32, step: i32, most_iterations: i32, test: &str, depth: u32) {
        let counter = COUNTERS[self.loop_depth as usize];
        let ends = [start, start + step.signum() * most_iterations].map(i64::from);
        self.emit(format!("{counter} = {}; for (;;) {{", Expr::number(start).text));
        let may_continue = std::mem::replace(&mut self.may_continue, false);
        self.loop_body(
            counter,
            Range::new(ends[0].min(ends[1]), ends[0].max(ends[1])),
            most_iterations as u32 + 1,
            |this| this.block(depth),
        );
        self.may_continue = may_continue;
        self.emit(format!("{}; if (({test}) == 0) break; }}", self.counting(counter, step)));
    }

    /// Writes a loop whose counter wraps past the largest `int` or the smallest.
    pub(super) fn wrapping_loop(&mut self) {
        if self.one_in(2) {
            return self.descent();
        }
        let counter = COUNTERS[self.loop_depth as usize];
        let (direction, iterations) = (self.pick(&[1, -1]), if self.is_cheap_here() { 1 + self.below(14) } else { 1 });
        let edge = if direction > 0 { i32::MAX } else { i32::MIN };
        let (onward, past) = if direction > 0 { ("<=", "<") } else { (">=", ">") };
        let [first, last, edge] = [edge - direction * iterations as i32, edge.wrapping_add(2 * direction), edge]
            .map(|number| Expr::number(number).at(Level::Sum));
        let (stride, test, exit) = match self.below(3) {
            0 => (1, format!("{counter} != {last}"), String::new()),
            1 => (self.pick(&[1, 2, 3]), format!("0 {past} {counter}"), String::new()),
            _ => (self.pick(&[1, 2]), format!("{counter} {onward} {edge}"), format!("if ({counter} {past} 0) break;")),
        };
        self.emit(format!(
            "for ({counter} = {first}; {test}; {}) {{ {exit}",
            self.counting(counter, direction * stride)
        ));
        self.loop_body(counter, Range::FULL, iterations + 2, |this| this.block(0));
        self.emit("}");
    }

    /// Writes a loop that counts down to a bound that may be any `int`. Where the counter could wrap past the smallest
    /// `int`, a `break` ends the loop.
    pub(super) fn descent(&mut self) {
        let counter = COUNTERS[self.loop_depth as usize];
        let (bound, iterations) = (self.new_variable('c', Scalar::Int, None, false).name, 1 + self.below(4));
        let (value, offset) = (self.sequence_point().leaf(), self.pick(&[0, i32::MIN, i32::MIN + 1]));
        let value = value.arithmetic(Arith::Add, &Expr::number(offset));
        let (sign, stride) = (self.pick(&[">", ">="]), self.pick(&[1, 1, 2]));
        let step = self.counting(counter, -stride);
        self.emit(format!("{{ int {bound} = {};", value.text));
        self.emit(format!("for ({counter} = {bound} + {iterations}; {counter} {sign} {bound}; {step}) {{"));
        if (sign, stride) != (">", 1) {
            self.emit(format!("if ({counter} - {bound} < -1) break;"));
        }
        self.loop_body(counter, Range::FULL, iterations + 2, |this| this.block(0));
        self.emit("} }");
        self.fold("s", &format!("({counter} & 255)"));
    }

    /// Writes a deep nest of loops. Few of them have more than one iteration.
    pub(super) fn nest(&mut self) {
        let levels = 4 + self.below(12);
        self.nest_level(levels);
    }

    fn nest_level(&mut self, levels: u32) {
        let counter = self.new_variable('c', Scalar::Int, None, false).name;
        let iterations = if self.repeats < 8 && self.one_in(4) { 2 } else { 1 };
        let bound = if self.one_in(4) {
            self.sequence_point().leaf().up_to(1).arithmetic(Arith::Add, &Expr::number(iterations - 1))
        } else {
            Expr::number(iterations)
        };
        let step = self.counting(&counter, 1);
        self.emit(format!("{{ int {counter}; for ({counter} = 0; {counter} < {}; {step}) {{", bound.at(Level::Sum)));
        self.loop_body(&counter, Range::new(0, 1), iterations as u32, |this| {
            this.expression_statement();
            if levels > 1 { this.nest_level(levels - 1) } else { this.statements(2, 0) }
        });
        self.emit("} }");
    }

    /// Writes `body` for a loop with this many iterations, with the counter in scope.
    pub(super) fn loop_body(&mut self, counter: &str, range: Range, iterations: u32, body: impl FnOnce(&mut Self)) {
        let (variable, repeats) = (self.new_variable('i', Scalar::Int, None, false), self.repeats);
        self.variables.push(Variable { name: counter.to_owned(), is_writable: false, range, ..variable });
        (self.loop_depth, self.repeats) = (self.loop_depth + 1, repeats * iterations);
        body(self);
        (self.loop_depth, self.repeats) = (self.loop_depth - 1, repeats);
        self.variables.pop();
    }

    /// Picks a bias: a number to add to a counter, so that it runs near a power of two at which scaling or stepping it
    /// overflows.
    pub(super) fn bias(&mut self) -> i32 {
        const NEAR: i32 = 2_048;
        let far = [1 << 30, -(1 << 30), -(1 << 30), (1 << 30) - 20, (1 << 29) - 20, i32::MAX - NEAR, NEAR - i32::MAX];
        if self.has(Feature::Signs) && self.maybe(Feature::Large, 3) { self.pick(&far) } else { 0 }
    }

    /// An expression that adds `amount` to `counter`.
    pub(super) fn counting(&self, counter: &str, amount: i32) -> String {
        match amount {
            1 if self.has(Feature::Postfix) => format!("{counter}++"),
            -1 if self.has(Feature::Prefix) => format!("--{counter}"),
            _ => format!("{counter} = {counter} {} {}", if amount < 0 { '-' } else { '+' }, amount.abs()),
        }
    }
}

/// The index that a counter with this bias stands for.
pub fn unbiased(counter: &str, bias: i32) -> Expr {
    let counter = Expr::int(counter.to_owned(), Level::Postfix, Range::FULL);
    match bias {
        0 => counter,
        1.. => counter.arithmetic(Arith::Sub, &Expr::number(bias)),
        _ => counter.arithmetic(Arith::Add, &Expr::number(-bias)),
    }
}
