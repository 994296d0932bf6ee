//! Copies blocks, for the passes that reshape loops. A copied value has two definitions, which SSA form forbids. So
//! such a pass first demotes the values that leave their block to variables, then copies, and then promotes the
//! variables.

use rustc_hash::FxHashMap;

use crate::ssa::{Block, Function, Terminator, Value};

/// Maps the operands of `code`, and of the terminator of `block`, with a `map` that may itself add to the function.
pub fn map_operands(
    function: &mut Function,
    block: Block,
    code: &[Value],
    mut map: impl FnMut(&mut Function, Value) -> Value,
) {
    for &value in code {
        let mut op = function[value].clone();
        op.map_operands(|operand| map(function, operand));
        function[value] = op;
    }
    let mut terminator = function[block].terminator.clone();
    terminator.map_operands(|operand| map(function, operand));
    function[block].terminator = terminator;
}

/// Ends `into` with the code and the terminator of `block`, given `arguments` for its parameters.
pub fn copy_block(function: &mut Function, block: Block, into: Block, arguments: &[Value]) {
    let mut original = function[block].clone();
    let mut copies: FxHashMap<Value, Value> = original.parameters.into_iter().zip(arguments.iter().copied()).collect();
    for value in original.code {
        let mut op = function[value].clone();
        op.map_operands(|operand| *copies.get(&operand).unwrap_or(&operand));
        let copy = function.append(into, op, function.ty(value), function.line_of(value));
        copies.insert(value, copy);
    }
    original.terminator.map_operands(|operand| *copies.get(&operand).unwrap_or(&operand));
    (function[into].terminator, function[into].line) = (original.terminator, original.line);
}

/// Gives each block's copy, which has its instructions in the same places. An edge from one of the blocks to another
/// leads from copy to copy.
pub fn copy_blocks(function: &mut Function, blocks: &[Block]) -> FxHashMap<Block, Block> {
    let copies: FxHashMap<Block, Block> =
        blocks.iter().map(|&old| (old, function.add_block(Terminator::Return(None), function.line))).collect();
    for old in blocks {
        let (new, parameters) = (copies[old], function[*old].parameters.clone());
        let arguments: Vec<_> = parameters.iter().map(|&old| function.add_parameter(new, function.ty(old))).collect();
        copy_block(function, *old, new, &arguments);
        for edge in function[new].terminator.edges_mut() {
            edge.target = *copies.get(&edge.target).unwrap_or(&edge.target);
        }
    }
    copies
}

/// Removes the copies of the `unwanted` instructions from the blocks that [`copy_blocks`] has made.
pub fn drop_copies(function: &mut Function, copies: &FxHashMap<Block, Block>, unwanted: &[Value]) {
    for (&old, &new) in copies {
        let mut is_wanted = function[old].code.clone().into_iter().map(|value| !unwanted.contains(&value));
        function[new].code.retain(|_| is_wanted.next().unwrap_or(true));
    }
}
