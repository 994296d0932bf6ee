//! Lets a vector loop do the last iteration too, and leave without entering the original.

use cranelift_entity::SecondaryMap;

use crate::analysis::Induction;
use crate::edit::map_operands;
use crate::ssa::{Block, Edge, Function, Value};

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

/// The way out of a loop that gives nothing but its variables.
pub struct Exit {
    target: Block,
    /// For each argument, the variable's place among the header's parameters.
    variables: Vec<usize>,
}

impl Exit {
    pub fn find(function: &Function, this: &Induction) -> Option<Exit> {
        let (edge, next) = (&function[this.latch].terminator.edges()[1 - this.back], this.back_edge(function));
        let variables = edge.arguments.iter().map(|result| next.arguments.iter().position(|value| value == result));
        Some(Exit { target: edge.target, variables: variables.collect::<Option<_>>()? })
    }

    /// The edge to take in place of `onward`, which would start another iteration.
    pub fn instead_of(&self, onward: &Edge) -> Edge {
        Edge { target: self.target, arguments: self.variables.iter().map(|&index| onward.arguments[index]).collect() }
    }
}
