//! A comparison as a number, without a jump. Where the operands' ranges keep a difference from overflowing, its sign
//! bit is the answer.

use ppjc_ir::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
use ppjc_ir::ssa::{Arith, Cfg, Cursor, Function, Op, Range, Ranges, Test, Value};
use rustc_hash::FxHashMap;

/// The largest power of two that an instruction can hold.
const IMMEDIATE: i64 = 1 << 18;

pub fn expand_comparisons(function: &mut Function) {
    let is_comparison = |function: &Function, value: Value| matches!(function[value], Op::Compare(_));
    if !function.instructions().any(|value| is_comparison(function, value)) {
        return;
    }
    let cfg = Cfg::new(function);
    let ranges = Ranges::new(function, &cfg);
    let of_operands =
        |value: Value| [0, 1].map(|index| ranges.at(function[value].operands()[index], ranges.position(value)));
    let known: FxHashMap<Value, [Range; 2]> = function
        .instructions()
        .filter(|&value| is_comparison(function, value))
        .map(|value| (value, of_operands(value)))
        .collect();
    for &block in &cfg.order {
        function.rewrite(block, |cursor, value| {
            let Op::Compare(test) = cursor.function[value] else { return None };
            expand(cursor, test, known[&value])
        });
    }
    function.apply_replacements();
}

fn expand(cursor: &mut Cursor, Test { comparison, left, right }: Test, [a, b]: [Range; 2]) -> Option<Value> {
    let is_near = Range::apply(Arith::Sub, a, b).magnitude() < 1 << 30;
    let differing = Range::apply(Arith::Xor, a, b);
    let negative_if_true = match comparison {
        Lt | Le | Gt | Ge if is_near => {
            let (low, high) = if matches!(comparison, Lt | Le) { (left, right) } else { (right, left) };
            let difference = cursor.binary(Arith::Sub, low, high);
            cursor.with_constant(Arith::Add, difference, -i32::from(matches!(comparison, Le | Ge)))
        }
        Eq if differing.low >= 0 => {
            let bits = cursor.binary(Arith::Xor, left, right);
            cursor.with_constant(Arith::Add, bits, -1)
        }
        // Any bit that differs carries into the one above them all.
        Ne if differing.low >= 0 && differing.high <= IMMEDIATE => {
            let bits = cursor.binary(Arith::Xor, left, right);
            let carried = cursor.with_constant(Arith::Add, bits, IMMEDIATE as i32 - 1);
            return Some(cursor.with_constant(Arith::Shr, carried, IMMEDIATE.ilog2() as i32));
        }
        _ => return None,
    };
    Some(cursor.with_constant(Arith::Shr, negative_if_true, 31))
}
