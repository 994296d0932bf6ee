//! Computes a comparison as a number, without a jump. Where the operands' ranges keep their difference from
//! overflowing, the sign bit of that difference is the answer.
//!
//! ```text
//! v2 = compare v0 < v1     =>     v3 = sub v0, v1
//!                                 v2 = shr v3, 31
//! ```
//!
//! It is safe because the difference of two numbers that are less than 2^30 apart has the sign of the true difference.
//! See chapter 2 of Warren, "Hacker's Delight" (2012).

use ppjc_ir::Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
use ppjc_ir::analysis::Range;
use ppjc_ir::pipeline::{Change, Context, Pass};
use ppjc_ir::ssa::{Arith, Cursor, Function, Op, Test, Value};
use ppjc_machine::{Count, find_counts};
use rustc_hash::{FxHashMap, FxHashSet};

/// The largest power of two that an instruction can hold.
const IMMEDIATE: i64 = 1 << 18;

pub const COMPARISON_LOWERING: Pass = Pass::on_function(
    "comparison-lowering",
    "Computes a comparison of small numbers as the sign of their difference",
    lower,
);

fn lower(function: &mut Function, context: &Context) -> Change {
    let is_comparison = |function: &Function, value: Value| matches!(function[value], Op::Compare(test) if function.ty(test.left).is_number() && function.ty(test.right).is_number());
    if !function.instructions().any(|value| is_comparison(function, value)) {
        return Change::Nothing;
    }
    let (cfg, ranges, value_count) = (context.cfg(function), context.ranges(function), function.value_count());
    let of_operands =
        |value: Value| [0, 1].map(|index| ranges.at(function[value].operands()[index], ranges.position(value)));
    let counted: FxHashSet<Value> = counted_inequalities(function).values().map(|count| count.comparison).collect();
    let known: FxHashMap<Value, [Range; 2]> = function
        .instructions()
        .filter(|&value| is_comparison(function, value) && !counted.contains(&value))
        .map(|value| (value, of_operands(value)))
        .collect();
    for &block in &cfg.order {
        function.rewrite(block, |cursor, value| {
            let Op::Compare(test) = cursor.function[value] else { return None };
            expand(cursor, test, *known.get(&value)?)
        });
    }
    function.apply_replacements();
    Change::local_if(function.value_count() > value_count)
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

/// The sums such as `count + (a != b)`. They are left for instruction selection, which adds the inequality as a carry.
pub fn counted_inequalities(function: &Function) -> FxHashMap<Value, Count> {
    let mut counts = find_counts(function);
    counts.retain(|_, count| count.test.comparison == Ne);
    counts
}
