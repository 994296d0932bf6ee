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
use crate::ssa::{Arith, Block, Edge, Function, Op, Terminator, Ty, Value};

const MAX_INSTRUCTIONS: usize = 4;
const MAX_SELECTS: usize = 2;

pub const IF_CONVERSION: Pass =
    Pass::on_function("if-conversion", "Replaces a short branch by a selection between two values", convert);

fn convert(function: &mut Function, context: &Context) -> Change {
    let (cfg, mut changed) = (context.cfg(function), false);
    for &block in cfg.order.iter().rev() {
        let Terminator::Branch(test, edges) = function[block].terminator.clone() else { continue };
        let [(first, a), (second, b)] = edges.map(|edge| through_arm(function, cfg, edge));
        let arms = || first.into_iter().chain(second);
        let selects = a.arguments.iter().zip(&b.arguments).filter(|(a, b)| a != b).count();
        let size: usize = arms().map(|arm| function[arm].code.len()).sum();
        let has_vectors = a.arguments.iter().any(|&argument| matches!(function.ty(argument), Ty::Vector(_)));
        if a.target != b.target || has_vectors || selects > MAX_SELECTS || size > MAX_INSTRUCTIONS {
            continue;
        }
        for arm in arms() {
            let code = function.take_block(arm).code;
            function[block].code.extend(code);
        }
        let select = |(&a, &b): (&Value, &Value)| {
            let ty = function.ty(a).join(function.ty(b));
            if a == b { a } else { function.append(block, Op::Select(test, a, b), ty, function[block].line) }
        };
        let arguments = a.arguments.iter().zip(&b.arguments).map(select).collect();
        function[block].terminator = Terminator::Jump(Edge { target: a.target, arguments });
        changed = true;
    }
    Change::local_if(changed)
}

/// If `edge` leads to a block that is safe and cheap to run in any case, gives that block and the edge out of it.
/// Otherwise gives the edge itself.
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
