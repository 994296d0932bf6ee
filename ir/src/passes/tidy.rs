//! Tidies the control-flow graph: empties what cannot be reached, drops parameters that always get the same value,
//! jumps past empty blocks, and joins a block to its only predecessor.

use cranelift_entity::SecondaryMap;

use crate::ssa::{Block, Cfg, Function, Op, Terminator, Value};

pub fn tidy(function: &mut Function) {
    let order = remove_unreachable(function);
    if order.len() == 1 && function[Function::ENTRY].terminator.edges().is_empty() {
        return;
    }
    // An inner loop that leaves a variable alone can show that the loop around it does too.
    for _ in 0..8 {
        if !remove_redundant_parameters(function) {
            break;
        }
    }
    order.iter().rev().for_each(|&block| skip_empty_successors(function, block));
    let order = remove_unreachable(function);
    join_blocks(function, &order);
    function.apply_replacements();
}

/// Gives the rest, in reverse postorder.
fn remove_unreachable(function: &mut Function) -> Vec<Block> {
    let order = Cfg::reverse_postorder(function, |_, _| false);
    let mut is_reached = SecondaryMap::<Block, bool>::with_capacity(function.blocks.len());
    order.iter().for_each(|&block| is_reached[block] = true);
    for block in function.blocks.keys().filter(|&block| !is_reached[block]) {
        function.take_block(block);
    }
    order
}

fn remove_redundant_parameters(function: &mut Function) -> bool {
    // The one value that each parameter has been given; itself once it has been given two.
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
        function.retain_parameters(|function, parameter| !matches!(function[parameter], Op::Alias(_)));
        function.apply_replacements();
    }
    changed
}

fn skip_empty_successors(function: &mut Function, block: Block) {
    let mut terminator = std::mem::replace(&mut function[block].terminator, Terminator::Return(None));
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
    function[block].terminator = terminator;
}

fn join_blocks(function: &mut Function, order: &[Block]) {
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
        }
    }
}
