//! Two facts about the low bits of values, which an interval cannot express.

use cranelift_entity::SecondaryMap;

use super::Cfg;
use crate::Comparison;
use crate::ssa::{Arith, Block, Function, Op, Ty, Value};

/// How many operations, and how many dominating tests, are looked at for the known bits of one value.
const MAX_DEPTH: usize = 6;

/// *Demanded bits*: for each value, how many of its low bits anything depends on. The low bits of a sum, a difference, a
/// product or a bitwise result depend only on the low bits of the operands, so a mask's demand is handed back to them.
pub fn demanded(function: &Function, cfg: &Cfg) -> SecondaryMap<Value, u32> {
    let mut demanded = SecondaryMap::<Value, u32>::with_capacity(function.value_count());
    // In postorder every use comes before its definition.
    for &block in cfg.order.iter().rev() {
        function[block].terminator.operands().for_each(|operand| demanded[operand] = 32);
        for &value in function[block].code.iter().rev() {
            let bits = match function[value] {
                // Any other type promises a range, which holds only of the whole value.
                Op::Binary(op, _, b) if function.ty(value) == Ty::Int => match (op, function.as_constant(b)) {
                    (Arith::And, Some(mask)) => demanded[value].min(32 - mask.leading_zeros()),
                    (Arith::Shl, Some(count)) => demanded[value].saturating_sub(count as u32),
                    (Arith::Add | Arith::Sub | Arith::Mul | Arith::And | Arith::Or | Arith::Xor, _) => demanded[value],
                    _ => 32,
                },
                _ => 32,
            };
            function[value].for_each_operand(|operand| demanded[operand] = demanded[operand].max(bits));
        }
    }
    demanded
}

/// *Known bits*: how many of the low bits of `value` are sure to be 0 in `block`. That may follow from how the value is
/// computed, or from a test such as `(x & 3) == 0` that every path to the block has passed.
pub fn trailing_zeros(function: &Function, cfg: &Cfg, value: Value, block: Block) -> u32 {
    let dominators = std::iter::successors(Some(block), |&block| Some(cfg.dominators.immediate(block)));
    let tested = dominators.take(MAX_DEPTH).filter_map(|block| {
        let test = cfg.test_into(function, block).filter(|test| test.comparison == Comparison::Eq)?;
        let Op::Binary(Arith::And, masked, mask) = function[test.left] else { return None };
        let (mask, bits) = (function.as_constant(mask)?, function.as_constant(test.right)?);
        (masked == value).then_some(mask.trailing_ones().min(bits.trailing_zeros()))
    });
    tested.fold(zeros_by_definition(function, value, MAX_DEPTH), u32::max)
}

fn zeros_by_definition(function: &Function, value: Value, depth: usize) -> u32 {
    let zeros = |operand: Value| zeros_by_definition(function, operand, depth - 1);
    match function[value] {
        Op::Const(number) => number.trailing_zeros(),
        _ if depth == 0 => 0,
        Op::Binary(Arith::Add | Arith::Sub | Arith::Or | Arith::Xor, a, b) => zeros(a).min(zeros(b)),
        Op::Binary(Arith::And, a, b) => zeros(a).max(zeros(b)),
        Op::Binary(Arith::Mul, a, b) => (zeros(a) + zeros(b)).min(32),
        Op::Binary(Arith::Shl, a, count) => (zeros(a) + function.as_constant(count).unwrap_or(0) as u32).min(32),
        _ => 0,
    }
}
