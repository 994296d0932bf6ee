//! Value range propagation uses the interval of each value. It drops the checks that cannot fail and the masks that
//! change nothing, divides without signs where there are none, and decides the tests whose outcome is known.
//!
//! ```text
//!     if i < 10 then b1 else b2     (and i counts up from 0)
//! b1: check_index i, 16       =>    (the check goes)
//!     v1 = div i, 3                 v1 = udiv i, 3
//! ```
//!
//! It is safe because an interval holds every value that can occur, and is the full range wherever arithmetic may wrap.
//! See Harrison, "Compiler Analysis of the Value Ranges for Variables" (1977).

use crate::Comparison;
use crate::analysis::{Cfg, Inequalities, bits};
use crate::pipeline::{Change, Context, Folding, Pass};
use crate::ssa::{Arith, Block, Function, Op, Terminator, Test, Value};

pub const RANGE_PROPAGATION: Pass = Pass::on_function(
    "range-propagation",
    "Removes the bounds checks and the tests that value ranges decide",
    propagate,
);

fn propagate(function: &mut Function, context: &Context) -> Change {
    let (cfg, ranges, folding) = (context.cfg(function), context.ranges(function), context.folding);
    let (inequalities, mut changed) = (Inequalities::new(function, cfg, ranges), false);
    let decide = |function: &Function, test: Test, at| {
        let outcomes = [(test, true), (test.negated(), false)].into_iter().filter(|_| folding == Folding::Anything);
        outcomes.into_iter().find(|&(test, _)| inequalities.proves(function, test, at)).map(|(_, holds)| holds)
    };
    // Replacements wait for the end, since the facts are about the values as they were.
    let mut replacements: Vec<(Value, Value)> = Vec::new();
    for &block in &cfg.order {
        for value in function[block].code.clone() {
            let at = ranges.position(value);
            let range = |value| ranges.at(value, at);
            let replacement = match function[value] {
                Op::CheckIndex(index, length) => {
                    let is_below = Test { comparison: Comparison::Lt, left: index, right: length };
                    (range(index).low >= 0 && inequalities.proves(function, is_below, at)).then_some(index)
                }
                Op::CheckDivisor(divisor) => (!range(divisor).contains(0)).then_some(divisor),
                Op::Compare(test) => decide(function, test, at).map(|holds| function.constant(holds.into())),
                Op::Binary(..) if let (Some(number), Folding::Anything) = (ranges.of(value).only_value(), folding) => {
                    Some(function.constant(number))
                }
                Op::Binary(Arith::And, a, mask)
                    if let Some(mask @ ..0) = function.as_constant(mask)
                        && (mask & i32::MAX) < 256
                        && range(a).low >= 0 =>
                {
                    // The sign bit is known to be clear, and a small mask is cheaper without it.
                    function[value] = Op::Binary(Arith::And, a, function.constant(mask & i32::MAX));
                    changed = true;
                    None
                }
                Op::Binary(Arith::And, a, mask) => {
                    let keeps_all = |mask: i32| {
                        mask & mask.wrapping_add(1) == 0 && range(a).low >= 0 && range(a).high <= mask.into()
                    };
                    function.as_constant(mask).is_some_and(keeps_all).then_some(a)
                }
                Op::Binary(Arith::Div, a, b) if let Some(shift) = exact_shift(function, cfg, block, a, b) => {
                    function[value] = Op::Binary(Arith::Sar, a, function.constant(shift));
                    changed = true;
                    None
                }
                Op::Binary(op @ (Arith::Div | Arith::Rem), a, b) if range(a).low >= 0 && range(b).low >= 0 => {
                    function[value] =
                        Op::Binary(if op == Arith::Div { Arith::UnsignedDiv } else { Arith::UnsignedRem }, a, b);
                    changed = true;
                    None
                }
                _ => None,
            };
            replacements.extend(replacement.map(|new| (value, new)));
        }
        // The branch is left for value numbering to remove, so that the graph stays as it is.
        if let Terminator::Branch(test, _) = function[block].terminator
            && let Some(holds) = decide(function, test, ranges.end(block))
        {
            let (left, right) = (function.constant(holds.into()), function.constant(0));
            if let Terminator::Branch(test, _) = &mut function[block].terminator {
                *test = Test { comparison: Comparison::Ne, left, right };
                changed = true;
            }
        }
    }
    replacements.iter().for_each(|&(old, new)| function.replace(old, new));
    function.apply_replacements();
    Change::local_if(changed || !replacements.is_empty())
}

/// The shift that does a division by a power of two, if that is known to leave no remainder. Only then does a shift,
/// which rounds down, agree with a division of a negative number, which rounds toward zero.
fn exact_shift(function: &Function, cfg: &Cfg, block: Block, dividend: Value, divisor: Value) -> Option<i32> {
    let shift = function.as_power_of_two(divisor)?.ilog2();
    (bits::trailing_zeros(function, cfg, dividend, block) >= shift).then_some(shift as i32)
}
