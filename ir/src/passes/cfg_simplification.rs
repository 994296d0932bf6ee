//! Simplifies the control-flow graph. It drops the parameters that always get the same value, sends jumps past empty
//! blocks, and merges a block into its only predecessor.
//!
//! ```text
//! b0: jump b1(v0)
//! b1(v1): v2 = add v1, 1   jump b2     =>   b0: v2 = add v0, 1   return v2
//! b2: return v2
//! ```
//!
//! It is safe because every path runs the same instructions in the same order, and only jumps go. Cooper and Torczon's
//! "Engineering a Compiler" calls this pass Clean.

use cranelift_entity::SecondaryMap;

use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Block, Function, Op, Terminator, Value};

pub const CFG_SIMPLIFICATION: Pass = Pass::on_function(
    "cfg-simplification",
    "Merges blocks, skips empty ones, and drops needless block parameters",
    simplify,
);

fn simplify(function: &mut Function, _: &Context) -> Change {
    if function[Function::ENTRY].terminator.edges().is_empty() {
        return Change::Nothing;
    }
    // An inner loop that leaves a variable alone can show that the loop around it does too.
    let mut changed = (0..8).take_while(|_| remove_redundant_parameters(function)).count() > 0;
    for block in function.reverse_postorder().into_iter().rev() {
        changed |= skip_empty_successors(function, block);
    }
    let order = function.clear_unreachable_blocks();
    changed |= merge_blocks(function, &order);
    function.apply_replacements();
    Change::local_if(changed)
}

/// Like the next two functions, this tells whether it has changed anything.
fn remove_redundant_parameters(function: &mut Function) -> bool {
    // This has the one value that each parameter has been given, or the parameter itself once it has been given two.
    let mut given = SecondaryMap::<Value, Option<Value>>::new();
    for edge in function.blocks.values().flat_map(|block| block.terminator.edges()) {
        for (&parameter, &argument) in function[edge.target].parameters.iter().zip(&edge.arguments) {
            if argument != parameter {
                given[parameter] =
                    Some(if given[parameter].is_none_or(|known| known == argument) { argument } else { parameter });
            }
        }
    }
    let mut changed = false;
    for (parameter, value) in given.iter().filter_map(|(parameter, value)| Some((parameter, (*value)?))) {
        if function.resolve(value) != parameter {
            function.replace(parameter, value);
            changed = true;
        }
    }
    if changed {
        function.retain_parameters(|function, parameter| !matches!(function[parameter], Op::Replaced(_)));
        function.apply_replacements();
    }
    changed
}

fn skip_empty_successors(function: &mut Function, block: Block) -> bool {
    let mut terminator = function[block].terminator.clone();
    for edge in terminator.edges_mut().iter_mut().filter(|edge| edge.target != block) {
        let next = &function[edge.target];
        if let ([], [], Terminator::Jump(onward)) = (&next.parameters[..], &next.code[..], &next.terminator) {
            *edge = onward.clone();
        }
    }
    if let Terminator::Branch(_, [a, b]) = &terminator
        && a == b
    {
        terminator = Terminator::Jump(a.clone());
    }
    if let Terminator::Jump(edge) = &terminator
        && let next = &function[edge.target]
        && let (true, [], Terminator::Return(_)) = (edge.target != block, &next.code[..], &next.terminator)
    {
        (terminator, function[block].line) = (function.terminator_after(edge), next.line);
    }
    let changed = function[block].terminator != terminator;
    function[block].terminator = terminator;
    changed
}

fn merge_blocks(function: &mut Function, order: &[Block]) -> bool {
    let mut changed = false;
    let mut ways_in = SecondaryMap::<Block, u32>::with_capacity(function.blocks.len());
    order.iter().flat_map(|&block| function[block].terminator.edges()).for_each(|edge| ways_in[edge.target] += 1);
    for &block in order {
        while let Terminator::Jump(edge) = &function[block].terminator
            && ways_in[edge.target] == 1
        {
            let edge = edge.clone();
            let next = function.take_block(edge.target);
            next.parameters
                .iter()
                .zip(edge.arguments)
                .for_each(|(&parameter, value)| function.replace(parameter, value));
            let data = &mut function[block];
            data.code.extend(next.code);
            (data.terminator, data.line) = (next.terminator, next.line);
            changed = true;
        }
    }
    changed
}
