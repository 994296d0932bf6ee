//! Where a function takes both `a / b` and `a % b`, it divides once, and finds the remainder as `a - a / b * b`.
//!
//! ```text
//! v2 = div v0, v1             v2 = div v0, v1
//! v3 = rem v0, v1      =>     v4 = mul v2, v1
//!                             v3 = sub v0, v4
//! ```
//!
//! It is safe because C defines the remainder by that equation, which also holds when the arithmetic wraps. The pass
//! writes the division a second time, and value numbering then drops whichever of the two comes later.

use rustc_hash::FxHashMap;

use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Function, Op, Value};

pub const DIVISION_SHARING: Pass =
    Pass::on_function("division-sharing", "Finds a remainder from the quotient of the same operands", share);

fn share(function: &mut Function, context: &Context) -> Change {
    let mut quotients = FxHashMap::<Op, Block>::default();
    for (block, data) in &function.blocks {
        let ops = data.code.iter().map(|&value| &function[value]);
        let divisions = ops.filter(|op| matches!(op, Op::Binary(Arith::Div | Arith::UnsignedDiv, ..)));
        quotients.extend(divisions.map(|op| (op.clone(), block)));
    }
    if quotients.is_empty() {
        return Change::Nothing;
    }
    let (cfg, value_count) = (context.cfg(function), function.value_count());
    for &block in &cfg.order {
        function.rewrite(block, |cursor, value| {
            let (division, a, b) = division_for(cursor.function, value)?;
            let other = *quotients.get(&Op::Binary(division, a, b))?;
            (cfg.dominates(block, other) || cfg.dominates(other, block)).then(|| {
                let quotient = cursor.binary(division, a, b);
                let multiple = cursor.binary(Arith::Mul, quotient, b);
                cursor.binary(Arith::Sub, a, multiple)
            })
        });
    }
    function.apply_replacements();
    Change::local_if(function.value_count() > value_count)
}

/// The division that leaves this remainder, with its operands.
fn division_for(function: &Function, remainder: Value) -> Option<(Arith, Value, Value)> {
    match function[remainder] {
        Op::Binary(Arith::Rem, a, b) => Some((Arith::Div, a, b)),
        Op::Binary(Arith::UnsignedRem, a, b) => Some((Arith::UnsignedDiv, a, b)),
        _ => None,
    }
}
