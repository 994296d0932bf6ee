//! About half the calls of a recursion that branches only find that there is nothing to do. A function's *base case*
//! is a small function that makes its first tests, and calls it only if they all fail. `inline` puts that in place of
//! a call.

use cranelift_entity::EntitySet;

use super::tidy;
use crate::FunctionId;
use crate::ssa::{Block, Cfg, Function, Op, Terminator, Ty};

const MAX_SIZE: usize = 20;

pub fn base_case(function: &Function, id: FunctionId) -> Option<Function> {
    let cfg = Cfg::new(function);
    let quick = quick_blocks(function, &cfg);
    if !quick.contains(Function::ENTRY) {
        return None;
    }
    let mut short = function.clone();
    let otherwise = short.add_block(Terminator::Return(None), function.line);
    let call = Op::Call(id, function.parameters().into());
    let result = short.append(otherwise, call, function.result.unwrap_or(Ty::Int), function.line);
    short.held_over_call.insert(result, 0);
    short[otherwise].terminator = Terminator::Return(function.result.map(|_| result));
    for &block in &cfg.order {
        for edge in short[block].terminator.edges_mut() {
            if !quick.contains(edge.target) || cfg.is_back_edge(block, edge.target) {
                *edge = otherwise.into();
            }
        }
    }
    tidy(&mut short);
    (short.size() <= MAX_SIZE).then_some(short)
}

/// Those from which a path returns with no call and no loop, and changes nothing before it is sure to.
fn quick_blocks(function: &Function, cfg: &Cfg) -> EntitySet<Block> {
    let mut quick = EntitySet::new();
    for &block in cfg.order.iter().rev() {
        let (edges, mut code) = (function[block].terminator.edges(), function[block].code.iter());
        let is_quick = if edges.is_empty() {
            code.all(|&value| !matches!(function[value], Op::Call(..)))
        } else {
            // The call would do it again.
            code.all(|&value| function[value].is_check() || !function[value].has_effect())
                && edges.iter().any(|edge| quick.contains(edge.target))
        };
        if is_quick {
            quick.insert(block);
        }
    }
    quick
}
