//! Moves a loop's test from its top to its bottom, so that a round takes one branch and no jump.
//!
//! The header is copied into the preheader, where it guards the first round. The original is then reached only from
//! the end of the body. The header's values now have two definitions each, so they pass through variables.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::promote;
use crate::ssa::{Block, Function, Loops, Op, Terminator, Ty, Value, Var};

const MAX_HEADER_SIZE: usize = 16;

pub fn rotate_loops(function: &mut Function) {
    let (cfg, loops) = Loops::with_preheaders(function);
    let mut headers = Vec::new();
    for this in &loops.inner_first {
        let edges = |block: Block| function[block].terminator.edges();
        let leaves = |block| edges(block).iter().any(|edge| !loops.contains(this, edge.target));
        let mut latches = cfg.predecessors(this.header).iter().filter(|&&source| loops.contains(this, source));
        if leaves(this.header)
            && latches.any(|&latch| !leaves(latch))
            && function[this.header].code.len() <= MAX_HEADER_SIZE
        {
            headers.push(this.header);
        }
    }
    if headers.is_empty() {
        return;
    }
    pass_through_variables(function, &headers);
    headers.into_iter().for_each(|header| copy_into(function, header, cfg.dominator(header)));
    promote(function);
}

/// Makes every use of a value of `blocks` outside its own block read a variable.
fn pass_through_variables(function: &mut Function, blocks: &[Block]) {
    let mut homes = SecondaryMap::<Value, Option<(Block, Var)>>::new();
    for &block in blocks {
        for value in [&function[block].parameters[..], &function[block].code].concat() {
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
        for &value in &code {
            let mut op = function[value].clone();
            op.map_operands(|operand| read(function, operand));
            function[value] = op;
        }
        let mut terminator = function[block].terminator.clone();
        terminator.map_operands(|operand| read(function, operand));
        function[block].terminator = terminator;
        function[block].code.extend(code);
    }
}

/// Replaces the jump at the end of `preheader` by a copy of `header`.
fn copy_into(function: &mut Function, header: Block, preheader: Block) {
    let Terminator::Jump(edge) = &function[preheader].terminator else { unreachable!("a preheader ends in a jump") };
    let mut original = function[header].clone();
    let mut copies: FxHashMap<Value, Value> = original.parameters.iter().copied().zip(edge.arguments.clone()).collect();
    for value in original.code {
        let mut op = function[value].clone();
        op.map_operands(|operand| *copies.get(&operand).unwrap_or(&operand));
        copies.insert(value, function.append(preheader, op, function.ty(value), function.line_of(value)));
    }
    original.terminator.map_operands(|operand| *copies.get(&operand).unwrap_or(&operand));
    (function[preheader].terminator, function[preheader].line) = (original.terminator, original.line);
}
