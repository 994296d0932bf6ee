//! Where a function takes both `a / b` and `a % b`, divides once: the remainder is `a - a / b * b`.

use rustc_hash::FxHashMap;

use crate::ssa::{Arith, Block, Cfg, Function, Op, Value};

/// Leaves the second division for `simplify` to drop.
pub fn share_divisions(function: &mut Function) {
    let mut quotients = FxHashMap::<Op, Block>::default();
    for (block, data) in &function.blocks {
        let ops = data.code.iter().map(|&value| &function[value]);
        let divisions = ops.filter(|op| matches!(op, Op::Binary(Arith::Div | Arith::UnsignedDiv, ..)));
        quotients.extend(divisions.map(|op| (op.clone(), block)));
    }
    if quotients.is_empty() {
        return;
    }
    let cfg = Cfg::new(function);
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
}

/// The division that leaves this remainder, with its operands.
fn division_for(function: &Function, remainder: Value) -> Option<(Arith, Value, Value)> {
    match function[remainder] {
        Op::Binary(Arith::Rem, a, b) => Some((Arith::Div, a, b)),
        Op::Binary(Arith::UnsignedRem, a, b) => Some((Arith::UnsignedDiv, a, b)),
        _ => None,
    }
}
