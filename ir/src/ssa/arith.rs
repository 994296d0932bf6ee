//! The operations on two numbers.

use crate::BinaryOp;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    /// The divisor is never 0, because a `CheckDivisor` comes first unless it is known to be needless.
    Div,
    Rem,
    /// A division whose operands are known not to be negative, so that a back end need not handle their signs.
    /// Code motion may take it ahead of the test that showed this. So a negative operand is no fault, and gives a
    /// result that must not be used.
    UnsignedDiv,
    UnsignedRem,
    And,
    Or,
    Xor,
    /// The count of each of the three shifts is a constant from 0 to 31.
    Shl,
    /// Shifts right, and fills with zeros.
    Shr,
    /// Shifts right, and fills with the sign.
    Sar,
    /// Gives the upper 32 bits of the signed product.
    MulHigh,
    UnsignedMulHigh,
}

impl Arith {
    pub const ALL: [Arith; 15] = {
        use Arith::*;
        [Add, Sub, Mul, Div, Rem, UnsignedDiv, UnsignedRem, And, Or, Xor, Shl, Shr, Sar, MulHigh, UnsignedMulHigh]
    };

    /// The operation's name in SSA text.
    pub fn name(self) -> &'static str {
        ["add", "sub", "mul", "div", "rem", "udiv", "urem", "and", "or", "xor", "shl", "shr", "sar", "mulhi", "umulhi"]
            [self as usize]
    }

    /// The result, or `None` for a division by zero.
    pub fn apply(self, a: i32, b: i32) -> Option<i32> {
        match self {
            Arith::Add => BinaryOp::Add.apply(a, b),
            Arith::Sub => BinaryOp::Sub.apply(a, b),
            Arith::Mul => BinaryOp::Mul.apply(a, b),
            Arith::Div => BinaryOp::Div.apply(a, b),
            Arith::Rem => BinaryOp::Rem.apply(a, b),
            Arith::UnsignedDiv => (a as u32).checked_div(b as u32).map(u32::cast_signed),
            Arith::UnsignedRem => (a as u32).checked_rem(b as u32).map(u32::cast_signed),
            Arith::And => Some(a & b),
            Arith::Or => Some(a | b),
            Arith::Xor => Some(a ^ b),
            Arith::Shl => Some(a << b),
            Arith::Shr => Some((a as u32 >> b) as i32),
            Arith::Sar => Some(a >> b),
            Arith::MulHigh => Some(((i64::from(a) * i64::from(b)) >> 32) as i32),
            Arith::UnsignedMulHigh => Some(((u64::from(a as u32) * u64::from(b as u32)) >> 32) as i32),
        }
    }

    /// Whether the operation is both commutative and associative.
    pub fn commutes(self) -> bool {
        matches!(self, Arith::Add | Arith::Mul | Arith::And | Arith::Or | Arith::Xor)
    }

    pub fn divides(self) -> bool {
        matches!(self, Arith::Div | Arith::Rem | Arith::UnsignedDiv | Arith::UnsignedRem)
    }

    pub fn multiplies_high(self) -> bool {
        matches!(self, Arith::MulHigh | Arith::UnsignedMulHigh)
    }

    pub fn shifts(self) -> bool {
        matches!(self, Arith::Shl | Arith::Shr | Arith::Sar)
    }

    /// The identity element: the right operand that gives the left one back.
    pub fn identity(self) -> Option<i32> {
        match self {
            Arith::Mul | Arith::Div | Arith::UnsignedDiv => Some(1),
            Arith::And => Some(-1),
            Arith::Rem | Arith::UnsignedRem | Arith::MulHigh | Arith::UnsignedMulHigh => None,
            _ => Some(0),
        }
    }
}

impl From<BinaryOp> for Arith {
    fn from(op: BinaryOp) -> Arith {
        match op {
            BinaryOp::Add => Arith::Add,
            BinaryOp::Sub => Arith::Sub,
            BinaryOp::Mul => Arith::Mul,
            BinaryOp::Div => Arith::Div,
            BinaryOp::Rem => Arith::Rem,
            BinaryOp::And => Arith::And,
            BinaryOp::Or => Arith::Or,
            BinaryOp::Xor => Arith::Xor,
        }
    }
}
