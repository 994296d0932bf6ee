//! What the operators compute. Everything wraps in two's complement.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Complement,
    /// 1 for 0, and otherwise 0.
    Not,
    /// The low 8 bits.
    ToChar,
}

impl UnaryOp {
    pub fn apply(self, a: i32) -> i32 {
        match self {
            UnaryOp::Negate => a.wrapping_neg(),
            UnaryOp::Complement => !a,
            UnaryOp::Not => i32::from(a == 0),
            UnaryOp::ToChar => a & 255,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    /// Rounds toward zero.
    Div,
    /// Has the dividend's sign.
    Rem,
    And,
    Or,
    Xor,
}

impl BinaryOp {
    /// `None` for a division by zero.
    #[inline]
    pub fn apply(self, a: i32, b: i32) -> Option<i32> {
        Some(match self {
            BinaryOp::Add => a.wrapping_add(b),
            BinaryOp::Sub => a.wrapping_sub(b),
            BinaryOp::Mul => a.wrapping_mul(b),
            BinaryOp::Div | BinaryOp::Rem if b == 0 => return None,
            BinaryOp::Div => a.wrapping_div(b),
            BinaryOp::Rem => a.wrapping_rem(b),
            BinaryOp::And => a & b,
            BinaryOp::Or => a | b,
            BinaryOp::Xor => a ^ b,
        })
    }
}

/// A comparison of signed numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    pub(crate) const ALL: [Comparison; 6] = {
        use Comparison::*;
        [Eq, Ne, Lt, Le, Gt, Ge]
    };

    /// The operator as C writes it.
    #[doc(hidden)]
    pub fn sign(self) -> &'static str {
        ["==", "!=", "<", "<=", ">", ">="][self as usize]
    }

    #[inline]
    pub fn holds(self, a: i32, b: i32) -> bool {
        match self {
            Comparison::Eq => a == b,
            Comparison::Ne => a != b,
            Comparison::Lt => a < b,
            Comparison::Le => a <= b,
            Comparison::Gt => a > b,
            Comparison::Ge => a >= b,
        }
    }

    /// Holds exactly when `self` does not.
    pub fn negated(self) -> Comparison {
        use Comparison::*;
        [Ne, Eq, Ge, Gt, Le, Lt][self as usize]
    }

    /// Says the same with the operands exchanged.
    pub fn swapped(self) -> Comparison {
        use Comparison::*;
        [Eq, Ne, Gt, Ge, Lt, Le][self as usize]
    }
}
