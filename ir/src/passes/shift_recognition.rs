//! Shift recognition finds a logical shift to the right that has been written by hand. ppjC has no such operator, and a
//! division keeps the sign. So for a negative number people take the sign bit off, divide, and put the bit back lower.
//!
//! ```text
//! v1 = and v0, 2147483647    (v0 is negative)
//! v2 = shr v1, 8                                  =>    v3 = shr v0, 8
//! v3 = add v2, 8388608
//! ```
//!
//! It is safe because the bit that is put back is the one that the mask has cleared. The arm for numbers that are not
//! negative is the same shift, so if-conversion and value numbering then leave just one.

use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Function, Op, Value};

pub const SHIFT_RECOGNITION: Pass =
    Pass::on_function("shift-recognition", "Finds a logical shift that is written with a division", recognise);

fn recognise(function: &mut Function, context: &Context) -> Change {
    let blocks = context.cfg(function).order.iter();
    let shift = |&value: &Value| {
        let (shifted, count) = sign_put_back(function, value)?;
        let ranges = context.ranges(function);
        (ranges.at(shifted, ranges.position(value)).high < 0).then_some((value, Op::Binary(Arith::Shr, shifted, count)))
    };
    let shifts: Vec<(Value, Op)> = blocks.flat_map(|&block| &function[block].code).filter_map(shift).collect();
    let change = Change::local_if(!shifts.is_empty());
    shifts.into_iter().for_each(|(value, shift)| function[value] = shift);
    change
}

/// The number and the count, if `value` shifts a number without its sign bit, and then sets the bit where that would be.
fn sign_put_back(function: &Function, value: Value) -> Option<(Value, Value)> {
    let Op::Binary(Arith::Add | Arith::Or | Arith::Xor, shift, bit) = function[value] else { return None };
    let Op::Binary(Arith::Shr, masked, count) = function[shift] else { return None };
    let Op::Binary(Arith::And, number, mask) = function[masked] else { return None };
    let sign = Arith::Shr.apply(i32::MIN, function.as_constant(count)?);
    (function.as_constant(mask) == Some(i32::MAX) && function.as_constant(bit) == sign).then_some((number, count))
}
