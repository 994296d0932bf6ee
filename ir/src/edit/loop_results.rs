//! Gathers the results of a loop on its exit, so that a pass can add another way to the code after the loop.

use cranelift_entity::SecondaryMap;

use super::copy::map_operands;
use crate::analysis::Induction;
use crate::ssa::{Function, Value};

/// Makes all that the loops give to the code after them an argument of their one exit. This is known as loop-closed SSA
/// form.
pub fn pass_results_as_arguments(function: &mut Function, loops: &[Induction]) {
    let (mut loop_of_block, mut loop_of_value) = (SecondaryMap::new(), SecondaryMap::new());
    let mut exits = Vec::new();
    for (index, this) in loops.iter().enumerate() {
        for &block in &this.blocks {
            loop_of_block[block] = Some(index);
            let values = function[block].parameters.iter().chain(&function[block].code);
            values.for_each(|&value| loop_of_value[value] = Some(index));
        }
        exits.push(function.split_edge(this.latch, 1 - this.back));
    }
    let mut results = SecondaryMap::<Value, Option<Value>>::new();
    for block in function.blocks.keys() {
        let outside = |function: &mut Function, value: Value| match loop_of_value[value] {
            Some(index) if loop_of_block[block] != Some(index) => *results[value].get_or_insert_with(|| {
                let this: &Induction = &loops[index];
                function[this.latch].terminator.edges_mut()[1 - this.back].arguments.push(value);
                function.add_parameter(exits[index], function.ty(value))
            }),
            _ => value,
        };
        let code = function[block].code.clone();
        map_operands(function, block, &code, outside);
    }
}
