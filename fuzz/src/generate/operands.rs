//! An expression together with what is known about it, and the generators of the simplest expressions: literals,
//! variables and elements.

use ppjc_ir::Scalar;
use ppjc_ir::analysis::Range;
use ppjc_ir::ssa::Arith;
use proptest::prelude::RngExt;

use super::Generator;
use crate::Feature;

/// How tightly an expression binds, so that it gets brackets only where the grammar needs them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Comma,
    Assignment,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Relation,
    Sum,
    Product,
    Prefix,
    Postfix,
}

#[derive(Clone)]
pub struct Expr {
    pub text: String,
    pub level: Level,
    pub range: Range,
    pub is_char: bool,
}

impl Expr {
    pub fn int(text: String, level: Level, range: Range) -> Expr {
        Expr { text, level, range, is_char: false }
    }

    pub fn number(value: i32) -> Expr {
        match value {
            i32::MIN => Expr::int("-2147483647 - 1".to_owned(), Level::Sum, Range::exactly(value)),
            _ => Expr::int(
                value.to_string(),
                if value < 0 { Level::Prefix } else { Level::Postfix },
                Range::exactly(value),
            ),
        }
    }

    /// The expression's text, in brackets if it binds less tightly than `level`.
    pub fn at(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { format!("({})", self.text) }
    }

    pub fn infix(&self, sign: &str, level: Level, right: &Expr, range: Range) -> Expr {
        let right = if right.level > level { right.text.clone() } else { format!("({})", right.text) };
        Expr::int(format!("{} {sign} {right}", self.at(level)), level, range)
    }

    pub fn arithmetic(&self, op: Arith, right: &Expr) -> Expr {
        let (sign, level) = match op {
            Arith::Add => ("+", Level::Sum),
            Arith::Sub => ("-", Level::Sum),
            Arith::Mul => ("*", Level::Product),
            Arith::Div => ("/", Level::Product),
            Arith::Rem => ("%", Level::Product),
            Arith::Or => ("|", Level::BitOr),
            Arith::Xor => ("^", Level::BitXor),
            _ => ("&", Level::BitAnd),
        };
        self.infix(sign, level, right, Range::apply(op, self.range, right.range))
    }

    /// The expression, masked if necessary so that its value lies from 0 to `most`.
    pub fn up_to(self, most: u32) -> Expr {
        let mask = (1u32 << (u64::from(most) + 1).ilog2()) - 1;
        if self.range.low >= 0 && self.range.high <= most.into() {
            self
        } else {
            self.arithmetic(Arith::And, &Expr::number(mask as i32))
        }
    }
}

const BOUNDARIES: [i32; 20] = [
    0,
    1,
    -1,
    2,
    127,
    128,
    255,
    256,
    1023,
    65535,
    524287,
    524288,
    524289,
    -524288,
    -524289,
    1048575,
    1 << 30,
    i32::MAX,
    -i32::MAX,
    i32::MIN,
];

impl Generator<'_> {
    pub(super) fn literal(&mut self) -> Expr {
        if self.maybe(Feature::Chars, 8) {
            return self.character();
        }
        let value = match self.below(8) {
            // The course's simulator compares with INT_MIN wrongly, and no student is expected to work around that.
            0..3 => self.pick(&BOUNDARIES[..BOUNDARIES.len() - usize::from(self.is_portable())]),
            3 => self.rng.random_range(-i32::MAX..=i32::MAX) >> self.below(24),
            _ => self.below(24) as i32 - 4,
        };
        let value = match self.spellable(value.into()) {
            _ if value == i32::MIN && self.has(Feature::Large) && self.has(Feature::Signs) => value,
            0 => self.spellable(-i64::from(value)),
            nearest => nearest,
        };
        match self.below(12) {
            0 if value > 0 && self.has(Feature::Hex) => Expr { text: format!("0x{value:X}"), ..Expr::number(value) },
            1 if value > 0 && !self.is_portable() && self.has(Feature::Octal) => {
                Expr { text: format!("0{value:o}"), ..Expr::number(value) }
            }
            _ => Expr::number(value),
        }
    }

    pub(super) fn character(&mut self) -> Expr {
        let characters = [
            ("a", 97),
            ("Z", 90),
            ("0", 48),
            (" ", 32),
            ("~", 126),
            ("\"", 34),
            ("\\n", 10),
            ("\\t", 9),
            ("\\0", 0),
            ("\\'", 39),
            ("\\\"", 34),
            ("\\\\", 92),
        ];
        let (text, value) = self.pick(&self.without_escapes(&characters, |entry| entry.0));
        Expr { text: format!("'{text}'"), level: Level::Postfix, range: Range::exactly(value), is_char: true }
    }

    /// Generates a string literal with this many characters before its final zero.
    pub(super) fn string(&mut self, length: u32) -> String {
        // A backslash at the end would trip the course's lexer.
        let pieces = ["\\\\", "p", "J", "c", " ", ";", "'", "%", "\\n", "\\t", "\\0", "\\\"", "\\'"];
        let pieces = self.without_escapes(&pieces, |piece| piece);
        let inside: String = (1..=length).map(|place| self.pick(&pieces[usize::from(place == length)..])).collect();
        format!("\"{inside}\"")
    }

    /// The `items` that the program may use: all of them if it may have escapes, and otherwise those without any.
    fn without_escapes<T: Copy>(&self, items: &[T], text: fn(T) -> &'static str) -> Vec<T> {
        items.iter().copied().filter(|&item| self.has(Feature::Escapes) || !text(item).contains('\\')).collect()
    }

    /// A literal or a variable.
    pub(super) fn leaf(&mut self) -> Expr {
        let readable =
            self.variable(|this, index, variable| variable.length.is_none() && this.may_read(this.effect_bit(index)));
        match readable.filter(|_| !self.one_in(4)) {
            Some(index) => self.place(index, 0),
            None => self.literal(),
        }
    }

    /// The variable, or an element of it.
    pub(super) fn place(&mut self, index: usize, depth: u32) -> Expr {
        self.effects.reads |= self.effect_bit(index);
        let variable = self.variables[index].clone();
        let mut text = if self.one_in(40) { format!("({})", variable.name) } else { variable.name };
        if let Some(length) = variable.length {
            text = format!("{text}[{}]", self.index(length, depth).text);
        }
        Expr { text, level: Level::Postfix, range: variable.range, is_char: variable.scalar == Scalar::Char }
    }

    pub(super) fn index(&mut self, length: u32, depth: u32) -> Expr {
        // A risky index is mostly off by just one, at either end.
        let slack = i64::from(self.risks_fault());
        let counter = self.variable(|_, _, variable| {
            !variable.is_writable && variable.length.is_none() && variable.range.magnitude() < 2048
        });
        if let Some(counter) = counter.filter(|_| !self.one_in(3)) {
            let counter = self.place(counter, 0);
            let (least, most) = (-counter.range.low - slack, i64::from(length) - 1 - counter.range.high + slack);
            if least <= most {
                return match self.pick(&[least, most, 0.clamp(least, most)]) as i32 {
                    0 => counter,
                    offset => counter
                        .arithmetic(if offset < 0 { Arith::Sub } else { Arith::Add }, &Expr::number(offset.abs())),
                };
            }
        }
        let index = if self.one_in(3) {
            Expr::number(self.below(length + slack as u32) as i32)
        } else {
            self.expression(depth)
        };
        match self.below(4) {
            0 if slack == 1 => index,
            1 if slack == 1 && self.has(Feature::Mod) => index.arithmetic(Arith::Rem, &Expr::number(length as i32)),
            2 if self.has(Feature::Mod) => {
                index.up_to(1023).arithmetic(Arith::Rem, &Expr::number((length + slack as u32) as i32))
            }
            _ => index.up_to(length - 1 + slack as u32),
        }
    }

    /// An expression that may be stored in a variable of this type.
    pub(super) fn storable(&mut self, scalar: Scalar, depth: u32) -> Expr {
        let value = self.expression(depth);
        self.convert(value, scalar)
    }

    pub(super) fn convert(&mut self, value: Expr, scalar: Scalar) -> Expr {
        let stored = self.stored();
        match scalar {
            Scalar::Char if value.is_char => value,
            Scalar::Char if !self.has(Feature::Casts) => self.character(),
            Scalar::Char => {
                let value = if self.is_portable() { value.up_to(255) } else { value };
                let qualifier = if self.maybe(Feature::Const, 8) { "const " } else { "" };
                Expr {
                    text: format!("({qualifier}char){}", value.at(Level::Prefix)),
                    level: Level::Prefix,
                    range: Range::new(0, 255),
                    is_char: true,
                }
            }
            Scalar::Int if !self.is_portable() || value.range.magnitude() <= stored => value,
            Scalar::Int if self.one_in(2) => value.up_to(stored as u32),
            Scalar::Int => value.up_to(stored as u32).arithmetic(Arith::Sub, &Expr::number(stored as i32 / 2)),
        }
    }
}
