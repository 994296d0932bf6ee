//! Division and remainder. The processor's own division is slow, so it is avoided where something is known of the
//! divisor. The usual way is to multiply by the reciprocal, rounded up, with enough bits that no dividend can tell. See
//! Granlund and Montgomery, "Division by Invariant Integers using Multiplication" (1994).

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::FunctionBuilder;
use ppjc_ir::ssa::Arith;

use crate::arithmetic::{plain, product};

/// What is known of a divisor.
#[derive(Clone, Copy)]
pub enum Divisor {
    Constant(i32),
    /// A loop does not change it, so its reciprocal has been worked out before the loop.
    Prepared(Reciprocal),
    /// It is worth a test whether it is a power of two, since that is how people write a shift by a variable count.
    MaybePowerOfTwo,
    Unknown,
}

/// Dividing by `magnitude` is multiplying by `factor`, and then shifting right by `shift`.
#[derive(Clone, Copy)]
pub struct Reciprocal {
    magnitude: clif::Value,
    factor: clif::Value,
    shift: clif::Value,
}

impl Reciprocal {
    fn of_constant(builder: &mut FunctionBuilder, divisor: clif::Value, number: u32) -> Reciprocal {
        let shift = 31 + i64::from(number.next_power_of_two().ilog2());
        let factor = builder.ins().iconst(I64, (1 << shift) / i64::from(number) + 1);
        Reciprocal { magnitude: divisor, factor, shift: builder.ins().iconst(I32, shift) }
    }

    /// The same at run time. The divisor has not been checked yet, so 0 is taken for 1.
    pub fn prepare(builder: &mut FunctionBuilder, divisor: clif::Value) -> Reciprocal {
        let (absolute, one) = (builder.ins().iabs(divisor), builder.ins().iconst(I32, 1));
        let magnitude = builder.ins().umax(absolute, one);
        let below = builder.ins().isub(magnitude, one);
        let (zeros, most) = (builder.ins().clz(below), builder.ins().iconst(I32, 63));
        let (shift, one) = (builder.ins().isub(most, zeros), builder.ins().iconst(I64, 1));
        let (power, wide) = (builder.ins().ishl(one, shift), builder.ins().uextend(I64, magnitude));
        let rounded_down = builder.ins().udiv(power, wide);
        Reciprocal { magnitude, factor: builder.ins().iadd(rounded_down, one), shift }
    }

    fn quotient(self, builder: &mut FunctionBuilder, dividend: clif::Value, is_signed: bool) -> clif::Value {
        let wide = if is_signed { builder.ins().sextend(I64, dividend) } else { builder.ins().uextend(I64, dividend) };
        let product = builder.ins().imul(wide, self.factor);
        let shifted = builder.ins().sshr(product, self.shift);
        let rounded_down = builder.ins().ireduce(I32, shifted);
        if !is_signed {
            return rounded_down;
        }
        let sign = builder.ins().sshr_imm_u(dividend, 31);
        builder.ins().isub(rounded_down, sign)
    }
}

/// Gives `a / b` or `a % b`, as `op` says. `b` is not 0.
pub fn divide(builder: &mut FunctionBuilder, op: Arith, a: clif::Value, b: clif::Value, known: Divisor) -> clif::Value {
    let is_signed = matches!(op, Arith::Div | Arith::Rem);
    let result = |builder: &mut FunctionBuilder, quotient, divisor, constant| match op {
        Arith::Div | Arith::UnsignedDiv => quotient,
        _ => {
            let multiple = product(builder, quotient, divisor, constant);
            builder.ins().isub(a, multiple)
        }
    };
    match known {
        Divisor::Constant(number @ 2..) => {
            let quotient = match number.count_ones() {
                1 if is_signed => by_constant_power(builder, a, number.ilog2()),
                _ => Reciprocal::of_constant(builder, b, number as u32).quotient(builder, a, is_signed),
            };
            result(builder, quotient, b, Some(number))
        }
        Divisor::Prepared(reciprocal) => {
            let mut quotient = reciprocal.quotient(builder, a, is_signed);
            // The sign of a remainder does not depend on the divisor's, but that of a quotient does.
            if op == Arith::Div {
                let sign = builder.ins().sshr_imm_u(b, 31);
                let complement = builder.ins().bxor(quotient, sign);
                quotient = builder.ins().isub(complement, sign);
            }
            result(builder, quotient, reciprocal.magnitude, None)
        }
        Divisor::MaybePowerOfTwo => {
            // The sign bit is tested with the bits below the highest, since a negative number is no power of two.
            let below = builder.ins().iadd_imm_s(b, -1);
            let mask = builder.ins().bor_imm_s(below, i64::from(i32::MIN));
            let others = builder.ins().band(b, mask);
            choose(builder, others, |builder, has_others| match has_others {
                true => by_the_processor(builder, op, a, b),
                false => {
                    let quotient = by_power(builder, a, b, is_signed);
                    result(builder, quotient, b, None)
                }
            })
        }
        Divisor::Constant(..-1 | 1) => plain(builder, op, a, b),
        Divisor::Constant(_) | Divisor::Unknown => by_the_processor(builder, op, a, b),
    }
}

/// A shift rounds down, so a negative dividend is first moved up by one less than the divisor.
fn by_constant_power(builder: &mut FunctionBuilder, dividend: clif::Value, bits: u32) -> clif::Value {
    let signs = if bits == 1 { dividend } else { builder.ins().sshr_imm_u(dividend, 31) };
    let bias = builder.ins().ushr_imm_u(signs, i64::from(32 - bits));
    let moved = builder.ins().iadd(dividend, bias);
    builder.ins().sshr_imm_u(moved, i64::from(bits))
}

/// The same for a power of two that is not known until run time.
fn by_power(
    builder: &mut FunctionBuilder,
    mut dividend: clif::Value,
    power: clif::Value,
    is_signed: bool,
) -> clif::Value {
    if is_signed {
        let (signs, below) = (builder.ins().sshr_imm_u(dividend, 31), builder.ins().iadd_imm_s(power, -1));
        let bias = builder.ins().band(signs, below);
        dividend = builder.ins().iadd(dividend, bias);
    }
    let bits = builder.ins().ctz(power);
    builder.ins().sshr(dividend, bits)
}

/// The processor traps on `INT_MIN / -1`, so a division by -1 is a negation. Cranelift guards `srem` itself.
fn by_the_processor(builder: &mut FunctionBuilder, op: Arith, a: clif::Value, b: clif::Value) -> clif::Value {
    if op != Arith::Div {
        return plain(builder, op, a, b);
    }
    let is_minus_one = builder.ins().icmp_imm_s(IntCC::Equal, b, -1);
    choose(builder, is_minus_one, |builder, negates| {
        if !negates {
            return builder.ins().sdiv(a, b);
        }
        builder.set_cold_block(builder.current_block().expect("an arm is being written"));
        builder.ins().ineg(a)
    })
}

/// Branches on `condition`, and gives the value of the arm that is taken. `arm` writes each of the two.
fn choose(
    builder: &mut FunctionBuilder,
    condition: clif::Value,
    arm: impl Fn(&mut FunctionBuilder, bool) -> clif::Value,
) -> clif::Value {
    let [yes, no, done] = [(); 3].map(|()| builder.create_block());
    builder.ins().brif(condition, yes, &[], no, &[]);
    for block in [yes, no] {
        builder.switch_to_block(block);
        let value = arm(builder, block == yes);
        builder.ins().jump(done, &[value.into()]);
    }
    builder.switch_to_block(done);
    builder.append_block_param(done, I32)
}
