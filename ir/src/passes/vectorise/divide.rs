//! Divides four words by a constant, as a multiplication by its reciprocal (Granlund and Montgomery).

use super::builder::Builder;
use crate::analysis::Range;
use crate::ssa::{Arith, Value, VectorOp};

/// The dividend of a `/` or a `%`.
#[derive(Clone, Copy)]
pub struct Dividend {
    pub vector: Value,
    /// The range of the lanes whose result is used.
    pub range: Range,
}

impl Builder<'_> {
    /// Gives the quotient or the remainder. The divisor is above 1.
    pub fn divide(&mut self, op: Arith, dividend: Dividend, divisor: i32) -> Value {
        let quotient = if divisor.count_ones() == 1 {
            self.by_shifting(dividend, divisor)
        } else {
            self.within_a_word(dividend, divisor).unwrap_or_else(|| self.by_high_half(dividend, divisor))
        };
        if matches!(op, Arith::Div | Arith::UnsignedDiv) {
            return quotient;
        }
        let multiple = match divisor.count_ones() {
            1 => self.with_constant(Arith::Shl, quotient, divisor.ilog2() as i32),
            _ => self.with_constant(Arith::Mul, quotient, divisor),
        };
        self.binary(Arith::Sub, dividend.vector, multiple)
    }

    /// A shift rounds down, so a negative dividend is first moved up.
    fn by_shifting(&mut self, dividend: Dividend, divisor: i32) -> Value {
        let signs = self.signs(dividend);
        let bias = self.with_constant(Arith::And, signs, divisor - 1);
        let moved = self.binary(Arith::Add, dividend.vector, bias);
        self.with_constant(Arith::Sar, moved, divisor.ilog2() as i32)
    }

    /// Works only if the dividend is so small that its product with an exact enough reciprocal fits in a lane.
    fn within_a_word(&mut self, dividend: Dividend, divisor: i32) -> Option<Value> {
        let (largest, divisor) = (dividend.range.magnitude().max(1), i64::from(divisor));
        let reciprocal = |bits: i32| (1 << bits) / divisor + 1;
        let bits = (0..31).find(|&bits| (reciprocal(bits) * divisor - (1 << bits)) * largest < 1 << bits)?;
        i32::try_from(reciprocal(bits) * largest).ok()?;
        let product = self.with_constant(Arith::Mul, dividend.vector, reciprocal(bits) as i32);
        let (rounded_down, signs) = (self.with_constant(Arith::Sar, product, bits), self.signs(dividend));
        Some(self.binary(Arith::Sub, rounded_down, signs))
    }

    /// Divides the magnitude, and gives the quotient the dividend's sign.
    fn by_high_half(&mut self, dividend: Dividend, divisor: i32) -> Value {
        let (bits, signs) = (divisor.ilog2() as i32, self.signs(dividend));
        let reciprocal = self.constant(((1 << (32 + bits)) / i64::from(divisor) + 1) as i32);
        let magnitude = self.negate_where(signs, dividend.vector);
        let high = self.add(VectorOp::MultiplyHigh, [magnitude, reciprocal]);
        let quotient = self.with_constant(Arith::Shr, high, bits);
        self.negate_where(signs, quotient)
    }

    /// A mask of the negative lanes. Where there can be none, value numbering drops what is done with it.
    fn signs(&mut self, dividend: Dividend) -> Value {
        if dividend.range.low >= 0 { self.constant(0) } else { self.with_constant(Arith::Sar, dividend.vector, 31) }
    }

    fn negate_where(&mut self, mask: Value, vector: Value) -> Value {
        let flipped = self.binary(Arith::Xor, vector, mask);
        self.binary(Arith::Sub, flipped, mask)
    }
}
