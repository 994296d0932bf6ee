//! Removes a mask that clears only bits that nothing depends on. LLVM calls this bit-tracking dead code elimination. It
//! lets a sum that is cut down after each term, as a checksum is, be cut down just once.
//!
//! ```text
//! v2 = and v1, 255
//! v3 = add v2, v0        =>     v3 = add v1, v0
//! v4 = and v3, 255              v4 = and v3, 255
//! ```
//!
//! It is safe because the values between the two masks change only in bits that the analysis of demanded bits has shown
//! to reach no result.

use crate::analysis::bits;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Function, Op, Value};

pub const MASK_ELIMINATION: Pass =
    Pass::on_function("mask-elimination", "Removes a mask whose cleared bits nothing depends on", eliminate);

/// An `and` with a constant.
struct Mask {
    result: Value,
    operand: Value,
    /// The number of low bits that it leaves as they are.
    kept_bits: u32,
}

fn eliminate(function: &mut Function, context: &Context) -> Change {
    let mask = |result: Value| {
        let Op::Binary(Arith::And, operand, mask) = function[result] else { return None };
        Some(Mask { result, operand, kept_bits: function.as_constant(mask)?.trailing_ones() })
    };
    let mut masks: Vec<Mask> = function.instructions().filter_map(mask).collect();
    if !masks.is_empty() {
        let demanded = bits::demanded(function, context.cfg(function));
        masks.retain(|mask| demanded[mask.result] <= mask.kept_bits);
        masks.iter().for_each(|mask| function.replace(mask.result, mask.operand));
        function.apply_replacements();
    }
    Change::local_if(!masks.is_empty())
}
