//! Decides whether a loop over `char`s can do with lanes of 8 or 16 bits.
//!
//! The low bits of a sum, a product or a bitwise result depend only on the low bits of the operands, and a `char` store
//! needs no more. So only what is compared, shifted right or gathered must fit a lane whole.

use super::reductions::{Kind, Reduction};
use crate::Scalar;
use crate::analysis::{Induction, Position, Range, Ranges};
use crate::ssa::{Arith, Block, Function, Lanes, Op, Test, Value};

pub fn is_enough(
    function: &Function,
    ranges: &Ranges,
    this: &Induction,
    reductions: &[Reduction],
    lanes: Lanes,
) -> bool {
    let (whole, signed) = match lanes {
        Lanes::Words => return true,
        Lanes::Halves => (Range::new(-32768, 32767), 32767),
        Lanes::Bytes => (Range::new(0, 255), 127),
    };
    let fits = |value: Value, at: Position| whole.join(ranges.at(value, at)) == whole;
    let can_compare = |test: Test, at: Position| fits(test.left, at) && fits(test.right, at);
    let is_exact = |value: Value| match (&function[value], ranges.position(value)) {
        (Op::Load(access) | Op::Store(access, _), _) => access.scalar == Scalar::Char,
        (&(Op::Compare(test) | Op::Select(test, ..)), at) => can_compare(test, at),
        (&Op::Binary(op @ (Arith::Shl | Arith::Shr | Arith::Sar), a, count), at) => {
            let is_natural = fits(a, at) && ranges.at(a, at).low >= 0;
            function.as_constant(count).is_some_and(|count| count < lanes.bits())
                && (op == Arith::Shl || (op == Arith::Shr && is_natural))
        }
        // Processors have no multiplication for lanes of bytes.
        (&Op::Binary(op, ..), _) => !op.divides() && (op != Arith::Mul || lanes != Lanes::Bytes),
        _ => true,
    };
    let can_branch = |&block: &Block| {
        block == this.latch
            || function[block].terminator.test_on(0).is_none_or(|test| can_compare(test, ranges.end(block)))
    };
    // What one iteration adds to a sum is made in a narrow lane, and then widened.
    let can_gather = |reduction: &Reduction| {
        let terms = this.code(function).filter(|value| reduction.chain.contains(value));
        let added = terms.filter(|&value| matches!(function[value], Op::Binary(..))).flat_map(|value| {
            let operands = function[value].operands().into_iter().filter(|operand| !reduction.chain.contains(operand));
            operands.map(move |operand| ranges.at(operand, ranges.position(value)).magnitude())
        });
        reduction.kind == Kind::SUM && added.sum::<i64>() <= signed
    };
    this.code(function).all(is_exact) && this.blocks.iter().all(can_branch) && reductions.iter().all(can_gather)
}
