//! Operations on two numbers, where Cranelift's own instruction would be slow. Division has a file of its own.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::FunctionBuilder;
use ppjc_ir::Comparison;
use ppjc_ir::ssa::{Arith, Function, Op, Value};

/// `constant` is the value of `b`, if that is known.
pub fn product(builder: &mut FunctionBuilder, a: clif::Value, b: clif::Value, constant: Option<i32>) -> clif::Value {
    let shifted = constant.filter(|&factor| factor > 1).and_then(|factor| by_shifts(builder, a, factor as u32));
    shifted.unwrap_or_else(|| builder.ins().imul(a, b))
}

/// The number and the count of a rotation to the left, if `value` joins two shifts that make one.
pub fn as_rotation(function: &Function, value: Value) -> Option<(Value, i32)> {
    let Op::Binary(Arith::Add | Arith::Or | Arith::Xor, a, b) = function[value] else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(high, low)| match (&function[high], &function[low]) {
        (&Op::Binary(Arith::Shl, number, left), &Op::Binary(Arith::Shr, same, right)) if number == same => {
            let left = function.as_constant(left)?;
            (left + function.as_constant(right)? == 32).then_some((number, left))
        }
        _ => None,
    })
}

/// Multiplies in at most two quick steps, if the factor allows it. A multiplication takes as long as three, which
/// matters where each result is needed for the next, as in a hash.
fn by_shifts(builder: &mut FunctionBuilder, a: clif::Value, factor: u32) -> Option<clif::Value> {
    let mut shifted = |value, power: u32| match power {
        1 => value,
        _ => builder.ins().ishl_imm_u(value, i64::from(power.ilog2())),
    };
    let power = 1 << factor.trailing_zeros();
    Some(match factor / power {
        1 => shifted(a, power),
        // Adding an operand that is scaled by 2, 4 or 8 is one instruction on every 64-bit processor.
        odd if (odd - 1).is_power_of_two() && (power == 1 || odd <= 9) => {
            let low = shifted(a, power);
            let high = shifted(low, odd - 1);
            builder.ins().iadd(low, high)
        }
        odd if (odd + 1).is_power_of_two() && power == 1 => {
            let high = shifted(a, odd + 1);
            builder.ins().isub(high, a)
        }
        _ => return None,
    })
}

pub fn signed(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Eq => IntCC::Equal,
        Comparison::Ne => IntCC::NotEqual,
        Comparison::Lt => IntCC::SignedLessThan,
        Comparison::Le => IntCC::SignedLessThanOrEqual,
        Comparison::Gt => IntCC::SignedGreaterThan,
        Comparison::Ge => IntCC::SignedGreaterThanOrEqual,
    }
}

/// The same instructions serve numbers and vectors.
pub fn plain(builder: &mut FunctionBuilder, op: Arith, a: clif::Value, b: clif::Value) -> clif::Value {
    let instruction = builder.ins();
    match op {
        Arith::Add => instruction.iadd(a, b),
        Arith::Sub => instruction.isub(a, b),
        Arith::Mul => instruction.imul(a, b),
        Arith::Div => instruction.sdiv(a, b),
        Arith::Rem => instruction.srem(a, b),
        Arith::UnsignedDiv => instruction.udiv(a, b),
        Arith::UnsignedRem => instruction.urem(a, b),
        Arith::And => instruction.band(a, b),
        Arith::Or => instruction.bor(a, b),
        Arith::Xor => instruction.bxor(a, b),
        Arith::Shl => instruction.ishl(a, b),
        Arith::Shr => instruction.ushr(a, b),
        Arith::Sar => instruction.sshr(a, b),
        Arith::MulHigh => instruction.smulhi(a, b),
        Arith::UnsignedMulHigh => instruction.umulhi(a, b),
    }
}
