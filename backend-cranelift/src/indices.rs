//! An address has 64 bits and an index 32. On x86-64, widening an index is an instruction before each access, unless
//! Cranelift has just seen it computed. So an index that is loaded, or comes from another block, is held wide.

use cranelift_entity::EntitySet;
use ppjc_ir::ssa::{Function, Op, Value};

/// The values to hold in 64 bits.
pub fn held_wide(function: &Function) -> EntitySet<Value> {
    let mut wide = EntitySet::new();
    // Elsewhere a load or a store widens its index itself.
    if !cfg!(target_arch = "x86_64") {
        return wide;
    }
    let mut parameters = EntitySet::new();
    parameters.extend(function.parameters().iter().copied());
    let can_be_wide =
        |value: Value| matches!(function[value], Op::Parameter | Op::Load(_)) && !parameters.contains(value);
    for value in function.instructions() {
        if let Op::Element(_, _, index) = function[value] {
            wide.extend(can_be_wide(index).then_some(index));
        }
    }
    // A number that goes around a loop through a block where paths meet stays wide all the way.
    let edges = || function.blocks.values().rev().flat_map(|block| block.terminator.edges());
    for edge in edges().chain(edges()) {
        for (&parameter, &argument) in function[edge.target].parameters.iter().zip(&edge.arguments) {
            if wide.contains(parameter) && can_be_wide(argument) {
                wide.insert(argument);
            }
        }
    }
    wide
}
