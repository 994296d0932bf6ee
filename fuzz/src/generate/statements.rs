//! Generates the statements other than loops.

use ppjc_ir::ssa::Arith;

use super::declarations::Storage;
use super::operands::Level;
use super::{Generator, Variable};
use crate::Feature;

const JUMPS: [(Feature, &str); 2] = [(Feature::Break, "break"), (Feature::Continue, "continue")];

impl Generator<'_> {
    /// Writes `count` statements. `depth` bounds how far other statements nest inside them.
    pub(super) fn statements(&mut self, count: u32, depth: u32) {
        (0..count).for_each(|_| self.statement(depth));
    }

    fn statement(&mut self, depth: u32) {
        self.cost += self.repeats;
        self.maybe_violate_here();
        match self.below(if depth == 0 { 10 } else { 24 }) {
            0 if self.one_in(8) => self.emit(";"),
            1 | 2
                if self.loop_depth > 0
                    && let Some(keyword) = self.pick_allowed(&JUMPS[..1 + usize::from(self.may_continue)]) =>
            {
                let condition = self.sequence_point().condition(1);
                self.emit(format!("if ({}) {keyword};", condition.text));
            }
            3 => {
                let value = self.sequence_point().storable(ppjc_ir::Scalar::Int, 3);
                self.fold("s", &value.at(Level::Product));
            }
            4 => self.read_twice(),
            6 if self.has(Feature::Quotient) && self.has(Feature::Mod) && self.one_in(4) => self.digits(),
            7 if self.maybe(Feature::Blocks, 4) => self.flag(),
            9 if self.is_large && self.has(Feature::Blocks) && self.dares(4) => self.repeated_terms(),
            9 if self.may_work_on_arrays() && self.dares(5) => self.block_moves(),
            10..13 => self.branch(depth - 1),
            13 => self.block(depth - 1),
            14 if !self.is_in_main() => {
                let condition = self.sequence_point().condition(1);
                self.emit(format!("if ({}) {{", condition.text));
                self.return_checksum();
                self.emit("}");
            }
            15 => self.guarded_element(),
            16 if self.maybe(Feature::Else, 2) => self.dispatch(),
            16 if self.may_count() && self.repeats == 1 && self.maybe(Feature::Blocks, 2) => self.nest(),
            17 if self.may_count() && self.has(Feature::Large) && self.dares(2) => self.wrapping_loop(),
            20 if self.may_count() && self.has(Feature::Large) && self.dares(3) => self.descent(),
            8 if self.may_work_on_arrays() && self.one_in(2) => self.work_on_arrays(),
            9 | 21 if self.may_write_loop_to_reshape() => self.loop_to_reshape(),
            5 | 18 | 19 if self.may_count() && self.is_cheap_here() => self.sweep(),
            18.. if self.may_loop() => self.repetition(depth - 1),
            _ => self.expression_statement(),
        }
    }

    pub(super) fn expression_statement(&mut self) {
        let depth = 1 + self.below(3);
        let effect = self.sequence_point().effect(depth);
        self.emit(effect.text + ";");
    }

    pub(super) fn block(&mut self, depth: u32) {
        let scope = self.variables.len();
        self.emit("{");
        if self.maybe(Feature::Blocks, 3) {
            self.declaration(Storage::Local, scope);
        }
        let count = 1 + self.below(self.size.min(3));
        self.statements(count, depth);
        self.leave_scope(scope);
        self.emit("}");
    }

    fn branch(&mut self, depth: u32) {
        loop {
            let condition = self.sequence_point().condition(2);
            self.emit(format!("if ({})", condition.text));
            self.arm(depth);
            if !self.maybe(Feature::Else, 2) {
                return;
            }
            self.emit("else");
            if !self.one_in(3) {
                return self.arm(depth);
            }
        }
    }

    /// Writes the equivalent of a `switch`: a chain of tests of one value against numbers that are close together.
    fn dispatch(&mut self) {
        let Some(variable) = self.variable(|_, _, variable| variable.length.is_none()) else {
            return self.expression_statement();
        };
        // In native code, only a long chain becomes a jump table.
        let (is_long, name) = (self.one_in(4), self.variables[variable].name.clone());
        let (first, arms) = (self.below(5) as i32 - 3, if is_long { 12 + self.below(3) } else { 3 + self.below(8) });
        let tested = if self.one_in(2) { name } else { format!("({name} & {})", if is_long { 15 } else { 7 }) };
        for arm in 0..arms {
            let number =
                first + if self.one_in(if is_long { 30 } else { 6 }) { self.below(2 * arms) } else { arm } as i32;
            self.emit(format!("if ({tested} == {number})"));
            self.expression_statement();
            self.emit("else");
        }
        self.arm(0);
    }

    fn arm(&mut self, depth: u32) {
        match self.below(8) {
            0..4 => self.expression_statement(),
            // Without braces, an `else` that follows belongs to this `if`.
            4 if depth > 0 => {
                let condition = self.sequence_point().condition(0);
                self.emit(format!("if ({})", condition.text));
                self.expression_statement();
            }
            _ => self.block(depth),
        }
    }

    /// Computes both the quotient and the remainder of the same two numbers.
    fn digits(&mut self) {
        let (dividend, divisor) = (self.sequence_point().leaf(), self.leaf());
        let quotient = self.combine(Arith::Div, dividend, divisor);
        let quotient = self.convert(quotient, ppjc_ir::Scalar::Int).at(Level::Product);
        // The code that keeps the operands safe has no division of its own, so the first `/` is the right one.
        let remainder = quotient.replacen(" / ", " % ", 1);
        let both = if self.one_in(2) { [quotient, remainder] } else { [remainder, quotient] };
        both.iter().for_each(|value| self.fold("s", value));
    }

    /// Writes a flag that is set on several paths and then tested, like the code that inlining a predicate leaves.
    fn flag(&mut self) {
        let (flag, start) = (self.new_variable('c', ppjc_ir::Scalar::Int, None, false).name, self.below(2));
        self.emit(format!("{{ int {flag} = {start};"));
        for _ in 0..=self.below(2) {
            let condition = self.sequence_point().condition(0);
            let value = if self.one_in(2) {
                self.sequence_point().condition(0).at(Level::Assignment)
            } else {
                (1 - start).to_string()
            };
            self.emit(format!("if ({}) {flag} = {value};", condition.text));
        }
        self.emit(format!("if ({flag})"));
        self.expression_statement();
        self.emit("}");
    }

    /// Reads memory on both sides of something that may change it: a call, or a store through another name.
    fn read_twice(&mut self) {
        let Some(read) = self.variable(|_, _, variable| variable.is_shared && variable.is_writable) else {
            return self.expression_statement();
        };
        let Variable { name, length, scalar, .. } = self.variables[read].clone();
        let place = if length.is_some() { format!("{name}[0]") } else { name };
        let alias = self.variable(|this, index, other| {
            let is_alike = other.scalar == scalar && other.length.and(length).is_some();
            index != read && is_alike && other.is_writable && !this.is_in_pure_function()
        });
        self.fold("s", &place);
        match alias.map(|index| self.variables[index].name.clone()) {
            Some(alias) => {
                let value = self.sequence_point().storable(scalar, 0);
                self.emit(format!("{alias}[0] = {};", value.at(Level::Assignment)));
            }
            None => self.expression_statement(),
        }
        self.fold("s", &place);
    }

    /// Accesses an element at an index that only a test keeps in bounds, so that the optimiser can remove the bounds
    /// check.
    fn guarded_element(&mut self) {
        let array = self.variable(|_, _, variable| variable.length.is_some());
        let index = self.variable(|_, _, variable| variable.length.is_none());
        let (Some(array), Some(index)) = (array, index) else { return self.expression_statement() };
        let (Variable { name: array, length, .. }, index) =
            (self.variables[array].clone(), self.variables[index].name.clone());
        let (low, high) =
            (-i64::from(self.risks_fault()), i64::from(length.unwrap_or(1)) - i64::from(!self.risks_fault()));
        let above =
            self.pick(&[format!("{index} >= {low}"), format!("{index} > {}", low - 1), format!("{low} <= {index}")]);
        let below =
            self.pick(&[format!("{index} <= {high}"), format!("{index} < {}", high + 1), format!("{high} >= {index}")]);
        self.emit(format!("if ({above}) if ({below})"));
        self.fold("s", &format!("{array}[{index}]"));
    }
}
