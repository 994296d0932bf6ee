//! Interval arithmetic: ranges of 32-bit numbers, and what the operators do to them.

use crate::Comparison;
use crate::ssa::{Arith, Ty};

const MIN: i64 = i32::MIN as i64;
const MAX: i64 = i32::MAX as i64;

/// The numbers from `low` to `high`, both included. The bounds are wide so that arithmetic on them cannot overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    /// The range of a value that is never computed.
    pub const EMPTY: Range = Range { low: MAX, high: MIN };
    pub const FULL: Range = Range { low: MIN, high: MAX };

    /// A result that can leave the 32 bits wraps, and may then be anything.
    pub fn new(low: i64, high: i64) -> Range {
        match () {
            _ if low > high => Range::EMPTY,
            _ if low < MIN || high > MAX => Range::FULL,
            _ => Range { low, high },
        }
    }

    pub fn exactly(number: i32) -> Range {
        Range::new(number.into(), number.into())
    }

    pub fn of_type(ty: Ty) -> Range {
        match ty {
            Ty::Char => Range::new(0, 255),
            Ty::Length => Range::new(1, 1 << 24),
            Ty::Between(low, high) => Range::new(low.into(), high.into()),
            Ty::SmallBytes => Range::new(-(1 << 28), 1 << 28),
            Ty::Int | Ty::Array(_) | Ty::Element(_) | Ty::Bytes | Ty::Vector(_) => Range::FULL,
        }
    }

    /// The type that promises just this range, if there is a number in it.
    pub fn as_type(self) -> Option<Ty> {
        (!self.is_empty()).then_some(Ty::Between(self.low as i32, self.high as i32))
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn only_value(self) -> Option<i32> {
        (self.low == self.high).then_some(self.low as i32)
    }

    pub fn contains(self, number: i32) -> bool {
        (self.low..=self.high).contains(&number.into())
    }

    pub fn join(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn meet(self, other: Range) -> Range {
        Range::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// The numbers of `self` that stand in `comparison` to some number of `other`.
    pub fn such_that(self, comparison: Comparison, other: Range) -> Range {
        let Range { low, high } = self;
        match comparison {
            _ if other.is_empty() => Range::EMPTY,
            Comparison::Eq => self.meet(other),
            Comparison::Ne if other.low != other.high => self,
            Comparison::Ne => Range::new(low + i64::from(low == other.low), high - i64::from(high == other.low)),
            Comparison::Lt => Range::new(low, high.min(other.high - 1)),
            Comparison::Le => Range::new(low, high.min(other.high)),
            Comparison::Gt => Range::new(low.max(other.low + 1), high),
            Comparison::Ge => Range::new(low.max(other.low), high),
        }
    }

    pub fn apply(op: Arith, a: Range, b: Range) -> Range {
        if a.is_empty() || b.is_empty() {
            return Range::EMPTY;
        }
        let corners = |f: fn(i64, i64) -> i64| {
            let all = [f(a.low, b.low), f(a.low, b.high), f(a.high, b.low), f(a.high, b.high)];
            Range::new(all.into_iter().fold(i64::MAX, i64::min), all.into_iter().fold(i64::MIN, i64::max))
        };
        let both_natural = a.low >= 0 && b.low >= 0;
        match op {
            Arith::Add => Range::new(a.low + b.low, a.high + b.high),
            Arith::Sub => Range::new(a.low - b.high, a.high - b.low),
            Arith::Mul => corners(|a, b| a * b),
            Arith::UnsignedDiv | Arith::UnsignedRem if !both_natural => Range::FULL,
            Arith::Div | Arith::UnsignedDiv if !b.contains(0) => corners(|a, b| a / b),
            Arith::Div | Arith::UnsignedDiv if b.low >= 0 => Range::new(a.low.min(0), a.high.max(0)),
            Arith::Div | Arith::UnsignedDiv => Range::new(-a.magnitude(), a.magnitude()),
            Arith::Rem | Arith::UnsignedRem => {
                let largest = (b.magnitude() - 1).max(0);
                Range::new(a.low.min(0).max(-largest), a.high.max(0).min(largest))
            }
            Arith::And if both_natural => Range::new(0, a.high.min(b.high)),
            Arith::And if a.low >= 0 || b.low >= 0 => Range::new(0, if a.low >= 0 { a.high } else { b.high }),
            Arith::And | Arith::Or | Arith::Xor => {
                // No bit above the operands' highest can differ from the sign.
                let limit = ((a.high.max(b.high).max(!a.low).max(!b.low) + 1) as u64).next_power_of_two() as i64;
                Range::new(if both_natural { 0 } else { -limit }, limit - 1)
            }
            Arith::MulHigh => corners(|a, b| (a * b) >> 32),
            Arith::UnsignedMulHigh if a.low >= 0 && (b.low >= 0 || b.high < 0) => {
                corners(|a, b| (a * (b & 0xFFFF_FFFF)) >> 32)
            }
            Arith::UnsignedMulHigh => Range::FULL,
            Arith::Shl => corners(|a, count| a << count),
            Arith::Shr if a.low < 0 => Range::new(0, i64::from(u32::MAX) >> b.low),
            Arith::Shr | Arith::Sar => corners(|a, count| a >> count),
        }
    }

    pub fn magnitude(self) -> i64 {
        self.low.abs().max(self.high.abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_result_lies_in_the_computed_range() {
        use Arith::*;
        let points = [i32::MIN, i32::MIN + 1, -257, -8, -2, -1, 0, 1, 2, 7, 8, 31, 255, 1 << 30, i32::MAX];
        let spans: Vec<&[i32]> = (1..=points.len()).flat_map(|length| points.windows(length)).collect();
        let range = |span: &[i32]| Range::new(span[0].into(), span[span.len() - 1].into());
        for (left, right) in spans.iter().flat_map(|left| spans.iter().map(move |right| (left, right))) {
            let (a, b) = (range(left), range(right));
            let shifts = if b.low >= 0 && b.high < 32 { &[Shl, Shr, Sar][..] } else { &[] };
            for (&x, &y) in left.iter().flat_map(|x| right.iter().map(move |y| (x, y))) {
                for &op in [Add, Sub, Mul, Div, Rem, UnsignedDiv, UnsignedRem, And, Or, Xor, MulHigh, UnsignedMulHigh]
                    .iter()
                    .chain(shifts)
                {
                    assert!(
                        op.apply(x, y).is_none_or(|result| Range::apply(op, a, b).contains(result)),
                        "{op:?} {x} {y}"
                    );
                }
                for comparison in
                    [Comparison::Eq, Comparison::Lt, Comparison::Le].into_iter().flat_map(|c| [c, c.negated()])
                {
                    assert!(
                        !comparison.holds(x, y) || a.such_that(comparison, b).contains(x),
                        "{comparison:?} {x} {y}"
                    );
                }
            }
        }
    }
}
