//! Finds the sums such as `count + (a != b)`. A processor can add the flags of the comparison, without first making a
//! number of them.

use ppjc_ir::ssa::{Arith, Function, Op, Test, Value};
use rustc_hash::{FxHashMap, FxHashSet};

/// The sum of a number and a comparison that has no other use.
#[derive(Clone, Copy)]
pub struct Count {
    pub addend: Value,
    pub comparison: Value,
    pub test: Test,
}

/// Gives each such sum. Its comparison is put off until the sum, so the two must be in one block with no call between.
pub fn find_counts(function: &Function) -> FxHashMap<Value, Count> {
    let (uses, mut counts) = (function.use_counts(), FxHashMap::default());
    for stretch in function.blocks.values().flat_map(|block| block.code.split(|&value| function[value].is_call())) {
        let mut comparisons = FxHashSet::default();
        for &value in stretch {
            match function[value] {
                Op::Compare(_) if uses[value] == 1 => _ = comparisons.insert(value),
                Op::Binary(Arith::Add, a, b) if function.ty(value).is_number() => {
                    let count = |(addend, comparison): (Value, Value)| {
                        let Op::Compare(test) = function[comparison] else { return None };
                        let may_join = comparisons.contains(&comparison) && !function[addend].floats();
                        may_join.then_some((value, Count { addend, comparison, test }))
                    };
                    counts.extend([(a, b), (b, a)].into_iter().find_map(count));
                }
                _ => {}
            }
        }
    }
    counts
}
