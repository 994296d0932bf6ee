//! Operations on two numbers, where Cranelift's own instruction would trap or be slow.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::FunctionBuilder;
use ppjc_ir::Comparison;
use ppjc_ir::ssa::Arith;

/// `constant` is the value of `b`, if that is known.
pub fn binary(
    builder: &mut FunctionBuilder,
    op: Arith,
    a: clif::Value,
    b: clif::Value,
    constant: Option<i32>,
) -> clif::Value {
    match (op, constant) {
        (Arith::Div | Arith::UnsignedDiv, Some(divisor @ 2..)) => {
            quotient(builder, a, divisor as u32, op == Arith::Div)
        }
        (Arith::Rem | Arith::UnsignedRem, Some(divisor @ 2..)) => {
            let quotient = quotient(builder, a, divisor as u32, op == Arith::Rem);
            let multiple = binary(builder, Arith::Mul, quotient, b, constant);
            builder.ins().isub(a, multiple)
        }
        (Arith::Div, None | Some(-1)) => {
            // The processor traps on INT_MIN / -1, so a division by -1 is a negation. Cranelift guards `srem` itself.
            let is_minus_one = builder.ins().icmp_imm_s(IntCC::Equal, b, -1);
            let (negated, one) = (builder.ins().ineg(a), builder.ins().iconst(I32, 1));
            let (a, b) = (builder.ins().select(is_minus_one, negated, a), builder.ins().select(is_minus_one, one, b));
            builder.ins().sdiv(a, b)
        }
        (Arith::Mul, Some(factor @ (3 | 5 | 9))) => {
            // An addition of a scaled operand is one quick instruction on every 64-bit processor.
            let scaled = builder.ins().ishl_imm_u(a, i64::from(factor.ilog2()));
            builder.ins().iadd(a, scaled)
        }
        _ => plain(builder, op, a, b),
    }
}

/// Multiplies by the reciprocal, rounded up, with enough bits that no dividend can tell (Granlund and Montgomery).
fn quotient(builder: &mut FunctionBuilder, dividend: clif::Value, divisor: u32, may_be_negative: bool) -> clif::Value {
    let bits = divisor.next_power_of_two().ilog2();
    if divisor.is_power_of_two() && may_be_negative {
        // A shift rounds down, so a negative dividend is first moved up.
        let signs = if bits == 1 { dividend } else { builder.ins().sshr_imm_u(dividend, 31) };
        let bias = builder.ins().ushr_imm_u(signs, i64::from(32 - bits));
        let moved = builder.ins().iadd(dividend, bias);
        return builder.ins().sshr_imm_u(moved, i64::from(bits));
    }
    let wide =
        if may_be_negative { builder.ins().sextend(I64, dividend) } else { builder.ins().uextend(I64, dividend) };
    let reciprocal = builder.ins().iconst(I64, (1 << (31 + bits)) / i64::from(divisor) + 1);
    let product = builder.ins().imul(wide, reciprocal);
    let shifted = builder.ins().sshr_imm_u(product, i64::from(31 + bits));
    let rounded_down = builder.ins().ireduce(I32, shifted);
    if !may_be_negative {
        return rounded_down;
    }
    let sign = builder.ins().sshr_imm_u(dividend, 31);
    builder.ins().isub(rounded_down, sign)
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
