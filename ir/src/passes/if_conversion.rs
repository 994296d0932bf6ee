//! If-conversion replaces a branch between two short arms by computing both arms and selecting the result. It pays on a
//! processor that predicts branches, since a branch on data is often mispredicted.
//!
//! ```text
//!     if v0 < 0 then b1 else b2(v0)          v1 = sub 0, v0
//! b1: v1 = sub 0, v0   jump b2(v1)     =>    v2 = select v0 < 0 ? v1 : v0
//! b2(v2):
//! ```
//!
//! It is safe because only pure instructions that cannot fault are run on the path that lacked them. See Allen,
//! Kennedy, Porterfield and Warren, "Conversion of Control Dependence to Data Dependence" (1983).

use crate::analysis::Cfg;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Edge, Function, Op, Terminator, Test, Ty, Value};

const MAX_INSTRUCTIONS: usize = 4;
const MAX_SELECTS: usize = 2;

pub const IF_CONVERSION: Pass =
    Pass::on_function("if-conversion", "Replaces a short branch by a selection between two values", convert);

fn convert(function: &mut Function, context: &Context) -> Change {
    let (cfg, mut changed) = (context.cfg(function), false);
    for &block in cfg.order.iter().rev() {
        let Terminator::Branch(test, edges) = function[block].terminator.clone() else { continue };
        if let Some(results) = returned_by(function, cfg, &edges) {
            edges.iter().for_each(|edge| absorb(function, block, edge.target));
            function[block].terminator = Terminator::Return(Some(select(function, block, test, results)));
            changed = true;
            continue;
        }
        let [(first, a), (second, b)] = edges.map(|edge| through_arm(function, cfg, edge));
        let arms = || first.into_iter().chain(second);
        let selects = a.arguments.iter().zip(&b.arguments).filter(|(a, b)| a != b).count();
        let has_vectors = a.arguments.iter().any(|&argument| matches!(function.ty(argument), Ty::Vector(_)));
        if a.target != b.target || has_vectors || selects > MAX_SELECTS || !are_short(function, arms()) {
            continue;
        }
        arms().for_each(|arm| absorb(function, block, arm));
        let pairs = a.arguments.iter().zip(&b.arguments);
        let arguments = pairs.map(|(&a, &b)| select(function, block, test, [a, b])).collect();
        function[block].terminator = Terminator::Jump(Edge { target: a.target, arguments });
        changed = true;
    }
    Change::local_if(changed)
}

fn absorb(function: &mut Function, block: Block, arm: Block) {
    let code = function.take_block(arm).code;
    function[block].code.extend(code);
}

fn select(function: &mut Function, block: Block, test: Test, [a, b]: [Value; 2]) -> Value {
    let ty = function.ty(a).join(function.ty(b));
    if a == b { a } else { function.append(block, Op::Select(test, a, b), ty, function[block].line) }
}

/// The results of two arms that each return, if both are cheap.
fn returned_by(function: &Function, cfg: &Cfg, edges: &[Edge; 2]) -> Option<[Value; 2]> {
    let arms = edges.each_ref().map(|edge| edge.target);
    match arms.map(|arm| &function[arm].terminator) {
        [&Terminator::Return(Some(a)), &Terminator::Return(Some(b))] => {
            (arms.iter().all(|&arm| is_arm(function, cfg, arm)) && are_short(function, arms)).then_some([a, b])
        }
        _ => None,
    }
}

/// If `edge` leads to an arm that jumps on, gives that arm and the edge out of it. Otherwise gives the edge itself.
fn through_arm(function: &Function, cfg: &Cfg, edge: Edge) -> (Option<Block>, Edge) {
    match &function[edge.target].terminator {
        Terminator::Jump(onward) if is_arm(function, cfg, edge.target) => (Some(edge.target), onward.clone()),
        _ => (None, edge),
    }
}

/// Whether only one branch leads to the block, and it is safe and cheap to run in any case.
fn is_arm(function: &Function, cfg: &Cfg, block: Block) -> bool {
    let is_cheap = |&value: &Value| match function[value] {
        Op::Binary(Arith::Div, _, divisor) => function.as_power_of_two(divisor).is_some(),
        Op::Binary(op, ..) => !op.divides(),
        ref op => op.is_pure(),
    };
    let arm = &function[block];
    cfg.predecessors(block).len() == 1 && arm.parameters.is_empty() && arm.code.iter().all(is_cheap)
}

fn are_short(function: &Function, arms: impl IntoIterator<Item = Block>) -> bool {
    arms.into_iter().map(|arm| function[arm].code.len()).sum::<usize>() <= MAX_INSTRUCTIONS
}
