//! Replaces a division by a constant with a multiplication by its reciprocal, for a processor that cannot divide.
//!
//! ```text
//! v1 = udiv v0, 3     =>     v2 = mul v0, 171        (where v0 is at most 255)
//!                            v1 = shr v2, 9
//! ```
//!
//! A small dividend is multiplied by the rounded-up reciprocal, if the product fits in 32 bits. A large one needs the
//! upper half of a 64-bit product (Granlund and Montgomery, 1994). A processor with no multiplier shifts and sums the
//! dividend instead, once for each 1 in the reciprocal's binary expansion. That sum falls a little short, and what is
//! left over is then a small dividend. It is safe because each error is bounded for the whole range of the dividend.
//! See chapter 10 of Warren, "Hacker's Delight" (2012).

use crate::analysis::Range;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Cursor, Function, Op, Value};

use crate::edit::Multiplier;

/// The longest expansions, in instructions. Past them the helper is smaller, and on small dividends no slower.
const MAX_LENGTH: usize = 24;
const MAX_LENGTH_IN_LOOP: usize = 56;

pub const DIVISION_LOWERING: Pass = Pass::on_function(
    "division-lowering",
    "Replaces a division by a constant with a multiplication, or with shifts and additions",
    lower,
);

fn lower(function: &mut Function, context: &Context) -> Change {
    let divisor_of = |function: &Function, value| match function[value] {
        Op::Binary(op, _, divisor) if op.divides() => function.as_constant(divisor).filter(|&divisor| divisor != 0),
        _ => None,
    };
    if function.instructions().all(|value| divisor_of(function, value).is_none()) {
        return Change::Nothing;
    }
    let (cfg, loops, ranges) = (context.cfg(function), context.loops(function), context.ranges(function));
    let has_wide_product = context.target.costs.multiplication.is_some();
    let mut dividends = rustc_hash::FxHashMap::default();
    for value in function.instructions().filter(|&value| divisor_of(function, value).is_some()) {
        dividends.insert(value, ranges.at(function[value].operands()[0], ranges.position(value)));
    }
    let (mut multiplier, mut changed) = (Multiplier::new(context.target), false);
    for &block in &cfg.order {
        function.rewrite(block, |cursor, value| {
            let (&Op::Binary(op, x, _), Some(divisor)) = (&cursor.function[value], divisor_of(cursor.function, value))
            else {
                return None;
            };
            let range = dividends.get(&value).copied().filter(|range| !range.is_empty())?;
            let before = cursor.function[block].code.len();
            let result =
                Expander { cursor, multiplier: &mut multiplier, has_wide_product }.signed(op, x, range, divisor);
            let limit = if loops.depth(block) > 0 { MAX_LENGTH_IN_LOOP } else { MAX_LENGTH };
            let code = &mut cursor.function[block].code;
            let result = result.filter(|_| code.len() - before <= limit);
            code.truncate(if result.is_some() { usize::MAX } else { before });
            changed |= result.is_some();
            result
        });
    }
    function.apply_replacements();
    Change::local_if(changed)
}

/// `factor / 2^(32 + shift)` is just above `1 / d`.
struct Reciprocal {
    factor: u64,
    shift: i32,
}

impl Reciprocal {
    /// Gives the reciprocal with the smallest shift that is exact for dividends up to `most`, which is at most 2^31.
    /// `d` is no power of two.
    fn new(most: u64, d: u64) -> Reciprocal {
        let with_shift = |shift: i32| Reciprocal { factor: (1u64 << (32 + shift)).div_ceil(d), shift };
        let is_exact = |it: &Reciprocal| (it.factor * d - (1 << (32 + it.shift))) * most < 1 << (32 + it.shift);
        (0..=d.ilog2() as i32)
            .map(with_shift)
            .find(is_exact)
            .expect("the excess is below `d`, so the last shift is exact")
    }
}

struct Expander<'a, 'f> {
    cursor: &'a mut Cursor<'f>,
    multiplier: &'a mut Multiplier,
    has_wide_product: bool,
}

impl Expander<'_, '_> {
    fn signed(&mut self, op: Arith, x: Value, range: Range, divisor: i32) -> Option<Value> {
        let d = u64::from(divisor.unsigned_abs());
        // An unsigned division was made from one whose dividend is not negative, whatever is known of it now.
        let is_natural = range.low >= 0 || matches!(op, Arith::UnsignedDiv | Arith::UnsignedRem);
        let quotient = if is_natural {
            self.unsigned(x, range.high.max(0) as u64, d)?
        } else if d.is_power_of_two() && d > 1 {
            // A shift rounds down, so a negative dividend gets `d - 1` added first.
            let bits = d.ilog2() as i32;
            let sign = if bits == 1 { x } else { self.cursor.with_constant(Arith::Sar, x, 31) };
            let bias = self.cursor.with_constant(Arith::Shr, sign, 32 - bits);
            let biased = self.cursor.binary(Arith::Add, x, bias);
            self.cursor.with_constant(Arith::Sar, biased, bits)
        } else if self.has_wide_product && d > 1 {
            self.signed_by_upper_half(x, range.magnitude() as u64, d)
        } else {
            let sign = self.cursor.with_constant(Arith::Sar, x, 31);
            let magnitude = self.apply_sign(x, sign);
            let quotient = self.unsigned(magnitude, range.magnitude() as u64, d)?;
            self.apply_sign(quotient, sign)
        };
        Some(match op {
            Arith::Rem | Arith::UnsignedRem => self.left_over(x, quotient, d),
            _ if divisor < 0 => self.cursor.negate(quotient),
            _ => quotient,
        })
    }

    /// Computes `x / d` for an `x` from 0 to `most`.
    fn unsigned(&mut self, x: Value, most: u64, d: u64) -> Option<Value> {
        if d.is_power_of_two() {
            return Some(self.cursor.with_constant(Arith::Shr, x, d.ilog2() as i32));
        }
        self.small(x, most, d).or_else(|| {
            if self.has_wide_product {
                let Reciprocal { factor, shift } = Reciprocal::new(most, d);
                let upper = self.cursor.with_constant(Arith::UnsignedMulHigh, x, factor as i32);
                return Some(self.cursor.with_constant(Arith::Shr, upper, shift));
            }
            let (estimate, error) = self.estimate(x, most, d);
            let rest = self.left_over(x, estimate, d);
            let correction = self.small(rest, (d + 2 * error).min(most), d)?;
            Some(self.cursor.binary(Arith::Add, estimate, correction))
        })
    }

    /// Computes `x / d` for an `x` of either sign, whose magnitude is at most `most`.
    fn signed_by_upper_half(&mut self, x: Value, most: u64, d: u64) -> Value {
        let Reciprocal { factor, shift } = Reciprocal::new(most, d);
        let upper = self.cursor.with_constant(Arith::MulHigh, x, factor as i32);
        // A factor of 2^31 or more is taken as negative, which leaves the upper half short by `x`.
        let upper = if factor >= 1 << 31 { self.cursor.binary(Arith::Add, upper, x) } else { upper };
        // The shift rounds down, so a negative quotient needs 1 more.
        let (rounded_down, sign) =
            (self.cursor.with_constant(Arith::Sar, upper, shift), self.cursor.with_constant(Arith::Sar, x, 31));
        self.cursor.binary(Arith::Sub, rounded_down, sign)
    }

    fn small(&mut self, x: Value, most: u64, d: u64) -> Option<Value> {
        if most < 2 * d {
            // The quotient is 0 or 1: whether `x` reaches a power of two when moved up by the gap from `d` to it.
            let power = d.next_power_of_two();
            let moved = self.cursor.with_constant(Arith::Add, x, (power - d) as i32);
            return Some(self.cursor.with_constant(Arith::Shr, moved, power.ilog2() as i32));
        }
        // The product is exact while the reciprocal's excess, times `x`, stays below one unit of the result.
        let reciprocals = (1..32).map(|shift| (shift, (1u64 << shift).div_ceil(d)));
        let (shift, factor) = reciprocals
            .take_while(|&(_, factor)| factor * most < 1 << 32)
            .find(|&(shift, factor)| (factor * d - (1 << shift)) * most < 1 << shift)?;
        let product = self.multiplier.multiply(self.cursor, x, factor);
        Some(self.cursor.with_constant(Arith::Shr, product, shift))
    }

    /// Gives a quotient that is never too large, and a bound `e` such that the rest is below `d + 2e`.
    fn estimate(&mut self, x: Value, most: u64, d: u64) -> (Value, u64) {
        // The sum is `x` times 2^scale / d, a fraction between 1/2 and 1, whose digits repeat with some period.
        let (scale, precision) = (d.ilog2(), most.ilog2() + 1);
        let odd = d >> d.trailing_zeros();
        let period = (1..precision).find(|&bits| (1u64 << bits) % odd == 1).unwrap_or(precision);
        let mut sum = self.cursor.with_constant(Arith::Shr, x, 1);
        // Each shift drops less than 1, and so do the digits that are left out.
        let mut error = 2;
        for digit in (2..=period.min(31)).filter(|digit| ((1u64 << (scale + digit)) / d) & 1 == 1) {
            let term = self.cursor.with_constant(Arith::Shr, x, digit as i32);
            (sum, error) = (self.cursor.binary(Arith::Add, sum, term), error + 1);
        }
        for known in std::iter::successors(Some(period), |known| Some(2 * known)).take_while(|&known| known < precision)
        {
            let repeat = self.cursor.with_constant(Arith::Shr, sum, known as i32);
            (sum, error) = (self.cursor.binary(Arith::Add, sum, repeat), error + (error >> known) + 2);
        }
        (self.cursor.with_constant(Arith::Shr, sum, scale as i32), error)
    }

    fn left_over(&mut self, x: Value, quotient: Value, d: u64) -> Value {
        let product = self.multiplier.multiply(self.cursor, quotient, d);
        self.cursor.binary(Arith::Sub, x, product)
    }

    /// Negates `value` if `sign` is -1, and keeps it if that is 0.
    fn apply_sign(&mut self, value: Value, sign: Value) -> Value {
        let flipped = self.cursor.binary(Arith::Xor, value, sign);
        self.cursor.binary(Arith::Sub, flipped, sign)
    }
}
