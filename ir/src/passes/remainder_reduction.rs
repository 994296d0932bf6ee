//! Remainder reduction replaces `a % m` by one subtraction, or none, where `a` is known to be less than twice `m`.
//! Modular arithmetic is full of such remainders, since the sum of two residues is one.
//!
//! ```text
//! v1 = urem v0, 100    (v0 is in 0..199)    =>    v2 = add v0, -100
//!                                                 v1 = select v0 < 100 ? v0 : v2
//! ```
//!
//! It is safe because the quotient can only be 0 or 1. A dividend that may be negative gets a second selection, for a
//! quotient of -1. The interval of a selection is wider than that of a remainder, so this runs after the passes that
//! remove checks.

use crate::Comparison::{Gt, Lt};
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Function, Op, Test, Ty, Value};

pub const REMAINDER_REDUCTION: Pass =
    Pass::on_function("remainder-reduction", "Replaces the remainder of a small number by a subtraction", reduce);

fn reduce(function: &mut Function, context: &Context) -> Change {
    let remainders = |block: Block| function[block].code.iter().any(|&value| operands(function, value).is_some());
    let blocks: Vec<Block> = context.cfg(function).order.iter().copied().filter(|&block| remainders(block)).collect();
    if blocks.is_empty() {
        return Change::Nothing;
    }
    let (ranges, value_count) = (context.ranges(function), function.value_count());
    for block in blocks {
        function.rewrite(block, |cursor, value| {
            let (dividend, modulus) = operands(cursor.function, value)?;
            let range = ranges.at(dividend, ranges.position(value));
            if range.high.max(-range.low) >= 2 * i64::from(modulus) {
                return None;
            }
            let corrections =
                [(Lt, modulus), (Gt, -modulus)].into_iter().take(if range.low <= -i64::from(modulus) { 2 } else { 1 });
            Some(corrections.fold(dividend, |kept, (comparison, bound)| {
                let test = Test { comparison, left: dividend, right: cursor.function.constant(bound) };
                let reduced = cursor.with_constant(Arith::Add, dividend, -bound);
                cursor.add(Op::Select(test, kept, reduced), Ty::Int)
            }))
        });
    }
    function.apply_replacements();
    Change::local_if(function.value_count() > value_count)
}

/// The dividend and the modulus of a remainder by a positive constant.
fn operands(function: &Function, value: Value) -> Option<(Value, i32)> {
    let Op::Binary(Arith::Rem | Arith::UnsignedRem, dividend, modulus) = function[value] else { return None };
    Some((dividend, function.as_constant(modulus).filter(|&modulus| modulus > 1)?))
}
