//! Replaces a branch between two short, pure arms by computing both and selecting. It pays on a processor that
//! predicts branches, so only the native back end runs it.

use crate::ssa::{Arith, Block, Cfg, Edge, Function, Op, Terminator, Value};

const MAX_INSTRUCTIONS: usize = 4;
const MAX_SELECTS: usize = 2;

pub fn branches_to_selects(function: &mut Function) {
    let cfg = Cfg::new(function);
    for &block in cfg.order.iter().rev() {
        let Terminator::Branch(test, edges) = function[block].terminator.clone() else { continue };
        let [(first, a), (second, b)] = edges.map(|edge| through_arm(function, &cfg, edge));
        let arms = || first.into_iter().chain(second);
        let selects = a.arguments.iter().zip(&b.arguments).filter(|(a, b)| a != b).count();
        let size: usize = arms().map(|arm| function[arm].code.len()).sum();
        if a.target != b.target || selects > MAX_SELECTS || size > MAX_INSTRUCTIONS {
            continue;
        }
        for arm in arms() {
            let code = function.take_block(arm).code;
            function[block].code.extend(code);
        }
        let select = |(&a, &b): (&Value, &Value)| {
            let ty = if function.ty(a) == function.ty(b) { function.ty(a) } else { crate::ssa::Ty::Int };
            if a == b { a } else { function.append(block, Op::Select(test, a, b), ty, function[block].line) }
        };
        let arguments = a.arguments.iter().zip(&b.arguments).map(select).collect();
        function[block].terminator = Terminator::Jump(Edge { target: a.target, arguments });
    }
}

/// If `edge` leads to a block that is safe and cheap to run in any case: that block, and the edge out of it.
fn through_arm(function: &Function, cfg: &Cfg, edge: Edge) -> (Option<Block>, Edge) {
    let arm = &function[edge.target];
    let is_cheap = |&value: &Value| match function[value] {
        Op::Binary(Arith::Div, _, divisor) => function.as_power_of_two(divisor).is_some(),
        Op::Binary(op, ..) => !op.divides(),
        ref op => op.is_pure(),
    };
    match &arm.terminator {
        Terminator::Jump(onward)
            if cfg.predecessors(edge.target).len() == 1
                && arm.parameters.is_empty()
                && arm.code.iter().all(is_cheap) =>
        {
            (Some(edge.target), onward.clone())
        }
        _ => (None, edge),
    }
}
