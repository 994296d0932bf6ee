//! The patterns for arithmetic and for comparisons. The first row that fits is taken, so the cheapest come first.
//!
//! A row fits if one of the two operands has the row's shape. That operand then becomes part of the instruction, and
//! the other is read from a register.

use arm_sim::isa::AluOp;
use ppjc_ir::ssa::{Arith, Op, Value};
use ppjc_machine::Virtual;

use super::operands::Operands;
use super::templates::Source;
use crate::code;
use Shape::{Any, Complement, Immediate, InvertedImmediate, NegatedImmediate, Shifted};
use Side::{Either, Left, Right};

/// What an operand must be, and what the instruction then takes in its place.
#[derive(Clone, Copy)]
enum Shape {
    Immediate,
    /// A constant whose negation is an immediate, which is taken.
    NegatedImmediate,
    /// A constant whose complement is an immediate, which is taken.
    InvertedImmediate,
    /// `x << n` or `x >> n`, which ARM's shifter computes for free.
    Shifted,
    /// `~x`, of which `x` is taken.
    Complement,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Left,
    Right,
    Either,
}

pub struct Pattern(Side, Shape, AluOp);

#[rustfmt::skip]
pub fn for_arithmetic(op: Arith) -> &'static [Pattern] {
    match op {
        Arith::Add => &[
            Pattern(Either, Immediate,         AluOp::Add), // a + 4           ADD a, #4
            Pattern(Either, NegatedImmediate,  AluOp::Sub), // a + -4          SUB a, #4
            Pattern(Either, Shifted,           AluOp::Add), // a + (b << 2)    ADD a, b, LSL #2
            Pattern(Right,  Any,               AluOp::Add), // a + b           ADD a, b
        ],
        Arith::Sub => &[
            Pattern(Right,  Immediate,         AluOp::Sub), // a - 4           SUB a, #4
            Pattern(Left,   Immediate,         AluOp::Rsb), // 4 - b           RSB b, #4
            Pattern(Right,  Shifted,           AluOp::Sub), // a - (b << 2)    SUB a, b, LSL #2
            Pattern(Left,   Shifted,           AluOp::Rsb), // (a << 2) - b    RSB b, a, LSL #2
            Pattern(Right,  Any,               AluOp::Sub), // a - b           SUB a, b
        ],
        Arith::And => &[
            Pattern(Either, Immediate,         AluOp::And), // a & 4           AND a, #4
            Pattern(Either, InvertedImmediate, AluOp::Bic), // a & ~4          BIC a, #4
            Pattern(Either, Complement,        AluOp::Bic), // a & ~b          BIC a, b
            Pattern(Either, Shifted,           AluOp::And), // a & (b << 2)    AND a, b, LSL #2
            Pattern(Right,  Any,               AluOp::And), // a & b           AND a, b
        ],
        Arith::Or => &[
            Pattern(Either, Immediate,         AluOp::Orr), // a | 4           ORR a, #4
            Pattern(Either, Shifted,           AluOp::Orr), // a | (b << 2)    ORR a, b, LSL #2
            Pattern(Right,  Any,               AluOp::Orr), // a | b           ORR a, b
        ],
        Arith::Xor => &[
            Pattern(Either, Immediate,         AluOp::Eor), // a ^ 4           EOR a, #4
            Pattern(Either, Shifted,           AluOp::Eor), // a ^ (b << 2)    EOR a, b, LSL #2
            Pattern(Right,  Any,               AluOp::Eor), // a ^ b           EOR a, b
        ],
        _ => unreachable!("{op:?} is no instruction of data processing"),
    }
}

/// `CMN` sets the flags as `CMP` of the negation would. That fails for `INT_MIN` and 0, which the first row takes.
#[rustfmt::skip]
pub const FOR_COMPARISON: &[Pattern] = &[
    Pattern(Either, Immediate,        AluOp::Cmp), // a < 4           CMP a, #4
    Pattern(Either, NegatedImmediate, AluOp::Cmn), // a < -4          CMN a, #4
    Pattern(Either, Shifted,          AluOp::Cmp), // a < (b << 2)    CMP a, b, LSL #2
    Pattern(Right,  Any,              AluOp::Cmp), // a < b           CMP a, b
];

#[rustfmt::skip]
pub const FOR_COMMON_BITS: &[Pattern] = &[
    Pattern(Either, Immediate, AluOp::Tst), // (a & 4) == 0           TST a, #4
    Pattern(Either, Shifted,   AluOp::Tst), // (a & (b << 2)) == 0    TST a, b, LSL #2
    Pattern(Right,  Any,       AluOp::Tst), // (a & b) == 0           TST a, b
];

pub struct Match {
    pub op: AluOp,
    pub first: Virtual,
    pub second: Source,
    /// The instruction's first operand is the one that stood on the right.
    pub is_swapped: bool,
}

pub fn first_match(patterns: &[Pattern], left: Value, right: Value, operands: &mut Operands) -> Match {
    for &Pattern(side, shape, op) in patterns {
        for (own_side, shaped, other) in [(Right, right, left), (Left, left, right)] {
            if (side == own_side || side == Either)
                && let Some(second) = take(shape, shaped, operands)
            {
                return Match { op, first: operands.register(other), second, is_swapped: own_side == Left };
            }
        }
    }
    unreachable!("the last row of each table fits any operands")
}

/// The value of which `value` is the complement, if it is one.
pub fn complemented(value: Value, operands: &Operands) -> Option<Value> {
    let Op::Binary(Arith::Xor, inner, ones) = operands.function[value] else { return None };
    (operands.number(ones) == Some(-1)).then_some(inner)
}

fn take(shape: Shape, value: Value, operands: &mut Operands) -> Option<Source> {
    match shape {
        Immediate => code::immediate(operands.number(value)?).map(Source::Immediate),
        NegatedImmediate => code::immediate(operands.number(value)?.wrapping_neg()).map(Source::Immediate),
        InvertedImmediate => code::immediate(!operands.number(value)?).map(Source::Immediate),
        Shifted => operands.shift(value).map(|_| operands.source(value)),
        Complement => complemented(value, operands).map(|inner| operands.source(inner)),
        Any => Some(operands.unshifted(value)),
    }
}
