//! Generates sweeps: loops along arrays, of the kind that the optimiser unrolls, vectorises or steps by pointers. They
//! are maps, masked updates and reductions, upwards and downwards, with any number of iterations, and perhaps a loop
//! inside. Two arrays may be the same one under two names, and in the profile `faults` the first or the last iteration
//! may go out of bounds.

use ppjc_ir::Scalar;
use ppjc_ir::analysis::Range;
use ppjc_ir::ssa::Arith;

use super::loops::{COUNTERS, unbiased};
use super::operands::{Expr, Level};
use super::{Generator, Pivot, Variable};
use crate::Feature;

/// A sweep's counter, and the indices that it stands for unless the loop risks a fault.
#[derive(Clone, Copy)]
struct Sweep {
    counter: &'static str,
    /// The counter is greater than the index by this much.
    bias: i32,
    low: i64,
    high: i64,
    /// The inner loop, while the body of one is being written.
    inner: Option<InnerLoop>,
}

/// A loop inside a sweep. Its counter goes from 0 to `last`, or the other way.
#[derive(Clone, Copy)]
struct InnerLoop {
    counter: &'static str,
    last: i64,
}

impl Generator<'_> {
    pub(super) fn sweep(&mut self) {
        self.sweep_with(|this, sweep| {
            if let Some(pivot) = this.pivot.clone() {
                this.use_pivot(sweep, pivot);
            }
            let counts: &[u32] = if this.pivot.is_some() { &[0, 0, 0, 1] } else { &[1, 1, 2, 3] };
            (0..this.pick(counts)).for_each(|_| this.lane_statement(sweep, true));
        });
    }

    /// Whether a sweep that starts here can have a loop inside.
    pub(super) fn may_nest_in_a_sweep(&self) -> bool {
        self.loop_depth as usize + 1 < COUNTERS.len()
    }

    /// Writes a sweep with an inner loop, such as a filter, or a row of a product of matrices.
    pub(super) fn sweep_of_windows(&mut self) {
        self.sweep_with(Self::window);
    }

    fn sweep_with(&mut self, statements: fn(&mut Self, Sweep)) {
        let longest = |this: &mut Self| {
            this.variable(|_, _, array| array.length > Some(3)).and_then(|index| this.variables[index].length)
        };
        let Some(length) = longest(self).max(longest(self)) else { return self.expression_statement() };
        let margin = self.below(3).min(length / 2 - 1);
        let end = if self.one_in(3) { length - margin } else { (length - margin).min(margin + 1 + self.below(80)) };
        let (counter, bias) = (COUNTERS[self.loop_depth as usize], if self.one_in(2) { self.bias() } else { 0 });
        let sweep = Sweep { counter, bias, low: margin.into(), high: (end - 1).into(), inner: None };

        // With `k` in between, the number of iterations is known only at run time.
        let [first, end] = [margin as i32 - i32::from(self.risks_fault()), end as i32 + i32::from(self.risks_fault())];
        let [first, end] = [first + bias, end + bias];
        let mut bound = Expr::number(end);
        if self.one_in(2) {
            let most = self.pick(&[1, 3, 15]);
            let fewer = self.sequence_point().leaf().up_to(most);
            self.emit(format!("k = {};", bound.arithmetic(Arith::Sub, &fewer).text));
            bound.text = "k".to_owned();
        }
        let i = sweep.counter;
        let body = |this: &mut Self, heading: String| {
            this.emit(heading);
            this.loop_body(
                i,
                Range::new(first.into(), (end - 1).into()),
                (sweep.high - sweep.low + 1) as u32,
                |this| statements(this, sweep),
            );
            this.emit("}");
        };
        if self.one_in(8) {
            // The next loop goes as far as this one has.
            let heading = format!("for ({i} = {first}; {i} < {}; {}) {{", bound.text, self.counting(i, 1));
            body(self, heading);
            self.emit(format!("k = {i};"));
            bound.text = "k".to_owned();
        }
        let (bound, stride) = (bound.text, self.pick(&[1, 1, 1, 1, 1, 2, 3]));
        let (up, down) = (self.counting(i, stride), self.counting(i, -stride));
        let heading = match self.below(8) {
            0 => format!("for ({i} = {bound} - 1; {i} >= {first}; {down}) {{"),
            1 => format!("for ({i} = {bound} - 1; {i} > {}; {down}) {{", first - 1),
            2 => format!("for ({i} = {first}; {i} <= {bound} - 1; {up}) {{"),
            _ => format!("for ({i} = {first}; {i} < {bound}; {up}) {{"),
        };
        body(self, heading);
    }

    fn lane_statement(&mut self, sweep: Sweep, may_branch: bool) {
        self.cost += self.repeats;
        self.sequence_point();
        match self.below(10) {
            0..3 if may_branch => {
                let condition = self.lane_condition(sweep);
                self.emit(format!("if ({})", condition.text));
                self.lane_statement(sweep, false);
                if self.maybe(Feature::Else, 3) {
                    self.emit("else");
                    self.lane_statement(sweep, false);
                }
            }
            3 | 4 => self.reduction(sweep),
            5 if may_branch => self.extremum(sweep),
            6 | 7 if may_branch && self.may_count() && self.repeats <= 100 && self.has(Feature::Blocks) => {
                self.window(sweep)
            }
            _ => self.lane_store(sweep),
        }
    }

    /// Writes a loop inside the sweep, as in a filter or a product of matrices. It accumulates into a variable of its
    /// own, or straight into an element.
    fn window(&mut self, sweep: Sweep) {
        let (j, iterations) = (COUNTERS[self.loop_depth as usize], self.pick(&[1, 2, 3, 3, 5, 12, 17, 20]));
        let within = Sweep { inner: Some(InnerLoop { counter: j, last: i64::from(iterations) - 1 }), ..sweep };
        let Variable { name, range, .. } = self.new_variable('c', Scalar::Int, None, false);
        let own = Expr::int(name, Level::Postfix, range);
        let start = self.lane_value(sweep, 0);
        let (start, fewer) = (self.convert(start, Scalar::Int), self.new_variable('c', Scalar::Int, None, false).name);
        let amount = if self.one_in(3) { self.sequence_point().leaf().up_to(1) } else { Expr::number(0) };
        self.emit(format!(
            "{{ int {} = {}, {fewer} = {};",
            own.text,
            start.at(Level::Assignment),
            amount.at(Level::Assignment)
        ));

        let total = self.one_in(4).then(|| self.sequence_point().lane_element(sweep, true)).flatten();
        let (total, end) = (total.unwrap_or(own.clone()), iterations + i32::from(self.risks_fault()));
        let counts_down = self.one_in(4);
        self.emit(match counts_down {
            true => format!("for ({j} = {}; {j} >= {fewer}; {}) {{", end - 1, self.counting(j, -1)),
            false => format!("for ({j} = {fewer}; {j} < {end}; {}) {{", self.counting(j, 1)),
        });
        self.loop_body(j, Range::new(0, (end - 1).into()), iterations as u32, |this| {
            this.cost += this.repeats;
            match this.below(6) {
                0 => this.emit(format!("if ({j} != 0)")),
                1 => {
                    let condition = this.sequence_point().lane_condition(within);
                    this.emit(format!("if ({})", condition.text));
                }
                _ => {}
            }
            let (op, term) =
                (this.operator(&[Arith::Add, Arith::Sub, Arith::Xor]), this.sequence_point().lane_value(within, 1));
            let next = this.combine(op, total.clone(), term);
            this.assign(&total, next);
        });
        self.emit("}");
        match self.sequence_point().lane_element(sweep, true) {
            Some(target) => self.assign(&target, own),
            None => self.fold("s", &own.text),
        }
        self.emit("}");
    }

    /// Writes `a[i] = a[i] + b[pivot]`, where the two arrays may be the same.
    fn use_pivot(&mut self, sweep: Sweep, Pivot { element, guard }: Pivot) {
        self.cost += self.repeats;
        self.emit(guard.map_or(String::new(), |guard| format!("if ({guard})")));
        let Some(target) = self.sequence_point().lane_element(sweep, true) else {
            return self.fold("s", &element.text);
        };
        let op = self.operator(&[Arith::Add, Arith::Sub, Arith::Xor]);
        let value = self.combine(op, target.clone(), element);
        self.assign(&target, value);
    }

    pub(super) fn assign(&mut self, target: &Expr, value: Expr) {
        let value = self.convert(value, if target.is_char { Scalar::Char } else { Scalar::Int });
        self.emit(format!("{} = {};", target.text, value.at(Level::Assignment)));
    }

    fn lane_store(&mut self, sweep: Sweep) {
        let Some(target) = self.lane_element(sweep, true) else { return self.reduction(sweep) };
        let value = self.lane_value(sweep, 2);
        self.assign(&target, value);
    }

    /// Picks a local `int` to accumulate into.
    fn accumulator(&mut self) -> Option<Variable> {
        let suits =
            |one: &Variable| one.is_writable && !one.is_shared && one.length.is_none() && one.scalar == Scalar::Int;
        self.variable(|_, _, variable| suits(variable)).map(|index| self.variables[index].clone())
    }

    fn reduction(&mut self, sweep: Sweep) {
        let term = if self.one_in(4) { Expr::number(1) } else { self.lane_value(sweep, 1) };
        let Some(Variable { name, range, .. }) =
            self.accumulator().filter(|_| !self.is_portable() || term.range.magnitude() < 256)
        else {
            let term = self.convert(term, Scalar::Int);
            return if self.is_portable() {
                self.fold("s", &term.at(Level::Product))
            } else {
                self.emit(format!("s = s + {};", term.at(Level::Product)))
            };
        };
        let op = self.operator(&[Arith::Add, Arith::Add, Arith::Sub, Arith::Xor, Arith::Or, Arith::And]);
        let total = self.combine(op, Expr::int(name.clone(), Level::Postfix, range), term);
        let total = self.convert(total, Scalar::Int);
        self.emit(format!("{name} = {};", total.text));
    }

    /// Writes a search for a minimum or a maximum, such as `if (a[i] < best) best = a[i];`.
    fn extremum(&mut self, sweep: Sweep) {
        let Some(Variable { name, .. }) = self.accumulator() else { return self.reduction(sweep) };
        let value = self.lane_value(sweep, 0);
        let (value, sign) = (self.convert(value, Scalar::Int).at(Level::Sum), self.pick(&["<", ">", "<=", ">="]));
        let test = if self.one_in(3) { format!("{name} {sign} {value}") } else { format!("{value} {sign} {name}") };
        self.emit(format!("if ({test}) {name} = {value};"));
    }

    fn lane_condition(&mut self, sweep: Sweep) -> Expr {
        let truth = Range::new(0, 1);
        let compare = |this: &mut Self| {
            let sign = this.comparison();
            let level = if sign.starts_with(['<', '>']) { Level::Relation } else { Level::Equality };
            this.lane_value(sweep, 1).infix(sign, level, &this.lane_value(sweep, 0), truth)
        };
        let first = compare(self);
        match self.connective().filter(|_| self.one_in(3)) {
            Some((sign, level)) => first.infix(sign, level, &compare(self), truth),
            None => first,
        }
    }

    fn lane_value(&mut self, sweep: Sweep, depth: u32) -> Expr {
        match self.below(if depth == 0 { 7 } else { 16 }) {
            0..4 => self.lane_element(sweep, false).unwrap_or_else(|| self.literal()),
            4 => Expr { range: Range::new(sweep.low - 1, sweep.high + 1), ..unbiased(sweep.counter, sweep.bias) },
            5 | 6 => self.leaf(),
            7 => self.lane_condition_value(sweep),
            8 | 9 if self.has(Feature::Div) => {
                let (op, dividend) =
                    (self.operator(&[Arith::Div, Arith::Div, Arith::Rem]), self.lane_value(sweep, depth - 1));
                let divisor = Expr::number(self.pick(&[2, 4, 8, 256, 3, 7, 10, 26, 1000]));
                self.combine(op, dividend, divisor)
            }
            _ => {
                let op =
                    self.operator(&[Arith::Add, Arith::Add, Arith::Sub, Arith::Mul, Arith::And, Arith::Or, Arith::Xor]);
                let (left, right) = (self.lane_value(sweep, depth - 1), self.lane_value(sweep, depth - 1));
                self.combine(op, left, right)
            }
        }
    }

    fn lane_condition_value(&mut self, sweep: Sweep) -> Expr {
        let sign = self.pick(&["==", "!="]);
        self.lane_value(sweep, 0).infix(sign, Level::Equality, &self.lane_value(sweep, 0), Range::new(0, 1))
    }

    /// An element whose index moves with the counter, forwards, backwards or by a stride.
    fn lane_element(&mut self, sweep: Sweep, is_written: bool) -> Option<Expr> {
        let span = sweep.high - sweep.low;
        let array = self.variable(|this, _, array| {
            let may_write = array.is_writable && !(array.is_shared && this.is_in_pure_function());
            array.length.is_some_and(|length| i64::from(length) > span) && (may_write || !is_written)
        })?;
        let Variable { name, length, scalar, range, .. } = self.variables[array].clone();
        let last = i64::from(length?) - 1;
        let scale = match self.below(12) {
            0 => -1,
            1 if self.has(Feature::Mul) && 3 * span <= last => self.pick(&[2, 3]),
            _ => 1,
        };
        let ends = [sweep.low * scale, sweep.high * scale];
        let (least, most) = (-ends[0].min(ends[1]), last - ends[0].max(ends[1]));
        // The pitch is how far the index moves from one iteration of the inner loop to the next.
        let pitch = self.pick(&[0, 1, 1, 2, 5, 16, -1]);
        let inner = sweep.inner.filter(|inner| self.has(Feature::Mul) && inner.last * i64::abs(pitch) <= most - least);
        let across = inner.map_or(0, |inner| inner.last * pitch);
        let (least, most) = (least - across.min(0), most - across.max(0));
        let near = self.pick(&[0, 0, 0, 0, 1, -1, 2, -2, 5, least, most]).clamp(least, most);
        let mut offset = Expr::number(near as i32);
        if most - near >= 3 && self.one_in(5) {
            offset = self.leaf().up_to(3).arithmetic(Arith::Add, &offset);
        }
        let i = unbiased(sweep.counter, sweep.bias).at(Level::Product);
        let index = match (scale, &*offset.at(Level::Product)) {
            (1, "0") => i,
            (1, offset) => format!("{i} + {offset}"),
            (-1, offset) => format!("{offset} - {i}"),
            (_, offset) => format!("{i} * {scale} + {offset}"),
        };
        let index = match inner {
            Some(InnerLoop { counter, .. }) => {
                format!("{index} {} {counter} * {}", if pitch < 0 { '-' } else { '+' }, pitch.abs())
            }
            None => index,
        };
        Some(Expr { text: format!("{name}[{index}]"), level: Level::Postfix, range, is_char: scalar == Scalar::Char })
    }
}
