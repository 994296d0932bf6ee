//! Generates expressions with operators.

use ppjc_ir::Scalar;
use ppjc_ir::analysis::Range;
use ppjc_ir::ssa::Arith;

use super::operands::{Expr, Level};
use super::{BUDGET, Effects, Function, Generator, SHARED, Variable};
use crate::Feature;

const TRUTH: Range = Range { low: 0, high: 1 };

impl Generator<'_> {
    /// Starts a new full expression, in C's sense.
    pub(super) fn sequence_point(&mut self) -> &mut Self {
        self.effects = Effects::default();
        self
    }

    pub(super) fn expression(&mut self, depth: u32) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let attempt = match self.below(24) {
            0..9 => Some(self.arithmetic(depth)),
            9..12 => Some(self.condition(depth)),
            12..14 => Some(self.unary(depth)),
            14..17 => self.element(depth),
            17..19 => self.call(depth, true),
            19 => self.assignment(depth),
            20 => self.step(depth),
            21 if self.has(Feature::Comma) => {
                let (left, right) = (self.effect(depth), self.expression(depth));
                Some(Expr { is_char: right.is_char, ..left.infix(",", Level::Comma, &right, right.range) })
            }
            _ => None,
        };
        attempt.unwrap_or_else(|| self.leaf())
    }

    /// Generates an expression that is evaluated for its side effects. It may have no value.
    pub(super) fn effect(&mut self, depth: u32) -> Expr {
        let attempt = match self.below(8) {
            0 => self.step(depth),
            1 | 2 => self.call(depth, false),
            _ => None,
        };
        attempt.or_else(|| self.assignment(depth)).unwrap_or_else(|| self.expression(depth))
    }

    pub(super) fn condition(&mut self, depth: u32) -> Expr {
        match self.below(8) {
            0 | 1
                if depth > 0
                    && let Some((sign, level)) = self.connective() =>
            {
                self.condition(depth - 1).infix(sign, level, &self.condition(depth - 1), TRUTH)
            }
            2 if self.has(Feature::Not) && depth > 0 => {
                Expr::int(format!("!{}", self.condition(depth - 1).at(Level::Prefix)), Level::Prefix, TRUTH)
            }
            3 => self.expression(depth),
            _ => {
                let sign = self.comparison();
                let level = if sign.starts_with(['<', '>']) { Level::Relation } else { Level::Equality };
                let left = self.expression(depth);
                // Comparing with a bound of the range is where an analysis of ranges can be off by one.
                let bound = self.pick(&[left.range.low, left.range.high, 0]);
                let is_near = self.one_in(if left.range.low == left.range.high { 2 } else { 4 });
                let right = if is_near { Expr::number(self.spellable(bound)) } else { self.expression(depth / 2) };
                left.infix(sign, level, &right, TRUTH)
            }
        }
    }

    pub(super) fn connective(&mut self) -> Option<(&'static str, Level)> {
        self.pick_allowed(&[(Feature::And, ("&&", Level::And)), (Feature::Or, ("||", Level::Or))])
    }

    pub(super) fn comparison(&mut self) -> &'static str {
        use Feature::{Eq, Ge, Gt, Le, Lt, Ne};
        self.pick_allowed(&[(Lt, "<"), (Le, "<="), (Gt, ">"), (Ge, ">="), (Eq, "=="), (Ne, "!=")]).unwrap_or("<")
    }

    /// Picks one of `ops`, or else `+` if all of them are left out.
    pub(super) fn operator(&mut self, ops: &[Arith]) -> Arith {
        let feature = |op: Arith| match op {
            Arith::Mul => Feature::Mul,
            Arith::Div => Feature::Quotient,
            Arith::Rem => Feature::Mod,
            Arith::Or => Feature::BitOr,
            Arith::Xor => Feature::Xor,
            Arith::And => Feature::BitAnd,
            Arith::Sub => Feature::Sub,
            _ => Feature::Add,
        };
        self.pick_allowed(&Vec::from_iter(ops.iter().map(|&op| (feature(op), op)))).unwrap_or(Arith::Add)
    }

    fn arithmetic(&mut self, depth: u32) -> Expr {
        use Arith::*;
        let op = self.operator(&[Mul, Mul, Div, Rem, Or, Xor, Add, Add, Sub, Sub, And]);
        let (left, right) =
            (self.expression(depth), if self.one_in(3) { self.literal() } else { self.expression(depth) });
        self.combine(op, left, right)
    }

    /// Builds `left op right`, with the operands made safe for the profile.
    pub(super) fn combine(&mut self, op: Arith, mut left: Expr, mut right: Expr) -> Expr {
        if op.divides() {
            if self.is_portable() || self.one_in(4) {
                left = left.up_to(self.pick(&[255, 65535, self.spellable(i64::MAX) as u32]));
            }
            if self.is_portable() && right.range.low <= 0 {
                right = right.up_to(self.pick(&[7, 1023])).arithmetic(Arith::Add, &Expr::number(1));
            } else if right.range.contains(0) && !self.risks_fault() {
                right = match self.below(3) {
                    0 if self.has(Feature::BitOr) => right.arithmetic(Arith::Or, &Expr::number(1)),
                    1 => right.up_to(3).arithmetic(Arith::Sub, &Expr::number(4)),
                    _ => right.up_to(self.pick(&[7, 65535])).arithmetic(Arith::Add, &Expr::number(1)),
                };
            }
        }
        let result = left.arithmetic(op, &right);
        if self.is_portable() && result.range.contains(i32::MIN) {
            left.up_to(32767).arithmetic(op, &right.up_to(32767))
        } else {
            result
        }
    }

    fn unary(&mut self, depth: u32) -> Expr {
        let operand = self.expression(depth);
        let Range { low, high } = operand.range;
        let (sign, range) = match self.below(6) {
            0 if self.has(Feature::Signs) => ("+", operand.range),
            1 if self.has(Feature::Complement) && (!self.is_portable() || high < i32::MAX.into()) => {
                ("~", Range::new(!high, !low))
            }
            2 if self.has(Feature::Casts) && self.has(Feature::Chars) => {
                return self.convert(Expr { is_char: false, ..operand }, Scalar::Char);
            }
            3 if self.has(Feature::Casts) => ("(int)", operand.range),
            _ if !self.has(Feature::Signs) => return operand,
            _ => ("-", Range::new(-high, -low)),
        };
        Expr::int(format!("{sign} {}", operand.at(Level::Prefix)), Level::Prefix, range)
    }

    fn element(&mut self, depth: u32) -> Option<Expr> {
        if self.maybe(Feature::Strings, 12) {
            let text = format!("{}[{}]", self.string(3), self.index(4, depth).text);
            return Some(Expr { text, level: Level::Postfix, range: Range::new(0, 255), is_char: true });
        }
        let array = self.variable(|this, _, variable| variable.length.is_some() && this.may_read(SHARED))?;
        Some(self.place(array, depth))
    }

    /// Makes the expression that `change` builds around a variable or an element that may be written.
    fn changing(
        &mut self,
        depth: u32,
        suits: fn(&Self, &Variable) -> bool,
        change: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Option<Expr> {
        let index = self.variable(|this, index, variable| {
            variable.is_writable
                && !(variable.is_shared && this.is_in_pure_function())
                && this.may_write(this.effect_bit(index))
                && suits(this, variable)
        })?;
        // The target is recorded as read first, so its own operands may read it but not write it.
        let target = self.place(index, depth.min(1));
        let result = change(self, target);
        self.effects.writes |= self.effect_bit(index);
        Some(result)
    }

    fn assignment(&mut self, depth: u32) -> Option<Expr> {
        self.changing(
            depth,
            |_, _| true,
            |this, target| {
                let mut value = this.expression(depth);
                if !target.text.contains('[') && this.one_in(3) {
                    let op = this.operator(&[Arith::Add, Arith::Sub]);
                    value = this.combine(op, target.clone(), value);
                }
                let value = this.convert(value, if target.is_char { Scalar::Char } else { Scalar::Int });
                Expr {
                    text: format!("{} = {}", target.text, value.at(Level::Assignment)),
                    level: Level::Assignment,
                    range: value.range,
                    ..target
                }
            },
        )
    }

    fn step(&mut self, depth: u32) -> Option<Expr> {
        let is_prefix = self.pick_allowed(&[(Feature::Prefix, true), (Feature::Postfix, false)])?;
        let suits = |this: &Self, variable: &Variable| variable.scalar == Scalar::Int || !this.is_portable();
        self.changing(depth, suits, |this, target| match (this.pick(&["++", "--"]), is_prefix) {
            (sign, true) => Expr::int(format!("{sign}{}", target.text), Level::Prefix, target.range),
            (sign, false) => Expr::int(format!("{}{sign}", target.text), Level::Postfix, target.range),
        })
    }

    fn call(&mut self, depth: u32, needs_value: bool) -> Option<Expr> {
        let suits = |function: &&Function| {
            (function.result.is_some() || !needs_value)
                && self.cost + self.repeats * function.cost <= BUDGET
                && if function.is_pure {
                    self.may_read(SHARED)
                } else {
                    !self.is_in_pure_function() && self.may_write(SHARED)
                }
        };
        let callable: Vec<Function> = self.functions[..self.current].iter().filter(suits).cloned().collect();
        let callee = (!callable.is_empty()).then(|| self.pick(&callable))?;
        self.cost += self.repeats * callee.cost;
        self.call_of(&callee, None, depth)
    }

    /// Generates a call. `remaining` is the depth to pass to a recursive function, if it is not to be chosen freely.
    pub(super) fn call_of(&mut self, callee: &Function, remaining: Option<&str>, depth: u32) -> Option<Expr> {
        if !self.may_read(SHARED) {
            return None;
        }
        self.effects.reads |= SHARED;
        let depth = if callee.parameters.len() > 4 { 0 } else { depth };
        let mut arguments = Vec::new();
        for parameter in &callee.parameters {
            arguments.push(match (parameter.length, remaining) {
                (Some(_), _) if callee.is_kernel && arguments.len() == 1 && self.one_in(2) => {
                    String::clone(&arguments[0])
                }
                (Some(length), _) => self.array_argument(parameter, length, callee.is_pure)?,
                (None, Some(remaining)) if arguments.is_empty() => remaining.to_owned(),
                (None, _) if arguments.is_empty() && callee.recurses_into.is_some() => match callee.is_deep() {
                    true => (callee.depth - self.below(8)).to_string(),
                    false => self.expression(depth).up_to(callee.depth).at(Level::Assignment),
                },
                (None, _) => self.storable(parameter.scalar, depth).at(Level::Assignment),
            });
        }
        self.effects.writes |= if callee.is_pure { 0 } else { SHARED };
        let name = match self.below(40) {
            0 if !self.is_portable() => format!("({})", callee.name),
            1 if !self.is_portable() && self.has(Feature::Comma) => {
                format!("({}, {})", self.effect(0).text, callee.name)
            }
            _ => callee.name.clone(),
        };
        let scalar = callee.result.unwrap_or(Scalar::Int);
        Some(Expr {
            text: format!("{name}({})", arguments.join(", ")),
            level: Level::Postfix,
            range: self.holds(scalar),
            is_char: scalar == Scalar::Char,
        })
    }

    fn array_argument(&mut self, parameter: &Variable, length: u32, is_callee_pure: bool) -> Option<String> {
        if parameter.is_const && parameter.scalar == Scalar::Char && self.maybe(Feature::Strings, 3) {
            return Some(self.string(length));
        }
        let index = self.variable(|this, _, array| {
            let may_change = !array.is_const && (is_callee_pure || !array.is_shared || !this.is_in_pure_function());
            array.length >= Some(length) && array.scalar == parameter.scalar && (parameter.is_const || may_change)
        })?;
        let name = self.variables[index].name.clone();
        Some(if self.dares(30) && self.has(Feature::Comma) {
            format!("({}, {name})", self.effect(0).text)
        } else {
            name
        })
    }
}
