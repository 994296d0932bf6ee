//! Replaces a multiplication by a constant with shifts, additions and subtractions, where the processor has no
//! multiplier or those are quicker.
//!
//! ```text
//!                            v2 = shl v0, 2
//! v1 = mul v0, 10     =>     v3 = add v2, v0
//!                            v1 = shl v3, 1
//! ```
//!
//! It is safe because all these operations wrap alike. `edit/multiply.rs` finds the shortest chain.

use crate::edit::Multiplier;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Function, Op};

pub const MULTIPLICATION_LOWERING: Pass = Pass::on_function(
    "multiplication-lowering",
    "Replaces a multiplication by a constant with shifts and additions",
    lower,
);

fn lower(function: &mut Function, context: &Context) -> Change {
    let (mut multiplier, mut changed) = (Multiplier::new(context.target), false);
    for block in function.blocks.keys() {
        function.rewrite(block, |cursor, value| {
            let Op::Binary(Arith::Mul, x, factor) = cursor.function[value] else { return None };
            let factor = cursor.function.as_constant(factor)?;
            let magnitude =
                Some(factor.unsigned_abs().into()).filter(|&magnitude| multiplier.has_short_chain(magnitude))?;
            let product = multiplier.multiply(cursor, x, magnitude);
            changed = true;
            Some(if factor < 0 { cursor.negate(product) } else { product })
        });
    }
    function.apply_replacements();
    Change::local_if(changed)
}
