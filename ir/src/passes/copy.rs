//! Copying blocks, for the passes that reshape loops. A copied value has two definitions, so first every value that
//! leaves its block is made to pass through a variable. `promote` restores SSA form afterwards.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ssa::{Block, Function, Op, Terminator, Ty, Value, Var};

/// Makes every use of a value of `blocks` outside its own block read a variable.
pub fn pass_through_variables(function: &mut Function, blocks: &[Block]) {
    let mut homes = SecondaryMap::<Value, Option<(Block, Var)>>::new();
    let uses = function.use_counts();
    for &block in blocks {
        let values = function[block].parameters.iter().chain(&function[block].code).copied();
        for value in values.filter(|&value| uses[value] > 0).collect::<Vec<_>>() {
            let var = function.variables.push(function.ty(value));
            homes[value] = Some((block, var));
            function.append(block, Op::Set(var, value), Ty::Int, function[block].line);
        }
    }
    for block in function.blocks.keys() {
        // The reads go first in the block, where each variable still has the value that the block was entered with.
        let code = std::mem::take(&mut function[block].code);
        let read = |function: &mut Function, value: Value| match homes[value] {
            Some((home, var)) if home != block => {
                function.append(block, Op::Get(var), function.ty(value), function.line)
            }
            _ => value,
        };
        map_operands(function, block, &code, read);
        function[block].code.extend(code);
    }
}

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
        if let Some(&held) = function.held_over_call.get(&value) {
            function.held_over_call.insert(copy, held);
        }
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
