//! The binary operators of expressions, on numbers of 64 bits. Their precedence is GNU's and not C's: shifts bind as
//! tightly as `*`, and `&` and `|` more tightly than `+`.

use super::problem::Doubt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitOr,
    BitOrNot,
    BitXor,
    BitAnd,
    Add,
    Subtract,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

use Operator::*;

impl Operator {
    /// The longer spellings come first, so that `<<` is not read as `<`.
    pub const SPELLINGS: [(&str, Operator); 21] = [
        ("<<", ShiftLeft),
        (">>", ShiftRight),
        ("==", Equal),
        ("!=", NotEqual),
        ("<>", NotEqual),
        ("<=", LessOrEqual),
        (">=", GreaterOrEqual),
        ("&&", And),
        ("||", Or),
        ("!!", BitXor),
        ("*", Multiply),
        ("/", Divide),
        ("%", Remainder),
        ("|", BitOr),
        ("!", BitOrNot),
        ("^", BitXor),
        ("&", BitAnd),
        ("+", Add),
        ("-", Subtract),
        ("<", Less),
        (">", Greater),
    ];

    /// A higher one binds more tightly. The lowest is 1.
    pub fn precedence(self) -> u8 {
        match self {
            Multiply | Divide | Remainder | ShiftLeft | ShiftRight => 6,
            BitOr | BitOrNot | BitXor | BitAnd => 5,
            Add | Subtract => 4,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => 3,
            And => 2,
            Or => 1,
        }
    }

    pub fn compares(self) -> bool {
        self.precedence() == Equal.precedence()
    }

    /// What is suspect about this right operand. [`Operator::apply`] has an answer all the same.
    pub fn doubt(self, right: i64) -> Option<Doubt> {
        match self {
            Divide | Remainder if right == 0 => Some(Doubt::DivisionByZero),
            ShiftLeft | ShiftRight if !(0..64).contains(&right) => Some(Doubt::LongShift),
            _ => None,
        }
    }

    /// A comparison that holds gives -1, but `&&` and `||` give 1.
    pub fn apply(self, left: i64, right: i64) -> i64 {
        let divisor = if right == 0 { 1 } else { right };
        match self {
            Multiply => left.wrapping_mul(right),
            Divide => left.wrapping_div(divisor),
            Remainder => left.wrapping_rem(divisor),
            ShiftLeft | ShiftRight if !(0..64).contains(&right) => 0,
            ShiftLeft => left << right,
            ShiftRight => (left as u64 >> right) as i64,
            BitOr => left | right,
            BitOrNot => left | !right,
            BitXor => left ^ right,
            BitAnd => left & right,
            Add => left.wrapping_add(right),
            Subtract => left.wrapping_sub(right),
            Equal => -i64::from(left == right),
            NotEqual => -i64::from(left != right),
            Less => -i64::from(left < right),
            LessOrEqual => -i64::from(left <= right),
            Greater => -i64::from(left > right),
            GreaterOrEqual => -i64::from(left >= right),
            And => i64::from(left != 0 && right != 0),
            Or => i64::from(left != 0 || right != 0),
        }
    }
}
