//! Leaf inlining is the little inlining that `-O1` may do. It replaces a call in a loop by a copy of its callee, if that
//! is small, calls nothing and has no check that could fail. So no fault's chain of calls loses a link.
//!
//! ```text
//! function least(v0, v1) { if v0 < v1 ... }        v4 = opaque 9
//! v3 = call least(v2, 9)                     =>    if v2 < v4 ...
//! ```
//!
//! It keeps the course's rule, because it evaluates nothing. A parameter is a variable, and a call is no expression of
//! literals. So a constant that goes into the copy or comes out of it is hidden behind an `opaque`, as it would be if it
//! were assigned.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::FunctionId;
use crate::analysis::Cfg;
use crate::edit::inline_calls;
use crate::pipeline::{Change, Context, Folding, Pass};
use crate::ssa::{Cursor, Function, Op, Terminator, Value};

const MAX_SIZE: usize = 16;

pub const LEAF_INLINING: Pass = Pass::with_callees(
    "leaf-inlining",
    "Inlines a small function that cannot fault into a loop, and keeps the course's rule",
    inline_leaves,
);

fn inline_leaves(function: &mut Function, context: &Context) -> Change {
    // Where anything may be folded, ordinary inlining does more.
    if context.folding == Folding::Anything {
        return Change::Nothing;
    }
    let (cfg, loops) = (context.cfg(function), context.loops(function));
    let literals = literals(function, cfg);
    let (mut bodies, mut changed) = (FxHashMap::<FunctionId, Option<Function>>::default(), false);
    for &block in cfg.order.iter().filter(|&&block| loops.depth(block) > 0) {
        function.rewrite(block, |cursor, value| {
            let mut call @ Op::Call(id, ..) = cursor.function[value].clone() else { return None };
            bodies.entry(id).or_insert_with(|| body_to_copy(context.callee(id))).as_ref()?;
            call.map_operands(|argument| hidden(cursor, argument, &literals));
            (cursor.function[value], changed) = (call, true);
            None
        });
    }
    inline_calls(function, cfg, loops, |id, is_in_loop| bodies.get(&id)?.as_ref().filter(|_| is_in_loop));
    Change::structural_if(changed)
}

/// The callee with its constant results hidden, if it is fit to be inlined.
fn body_to_copy(callee: &Function) -> Option<Function> {
    let may_fault = |value: Value| callee[value].is_call() || callee[value].is_check();
    let has_frame = !callee.slots.is_empty() || !callee.variables.is_empty();
    if has_frame || callee.size() > MAX_SIZE || callee.instructions().any(may_fault) {
        return None;
    }
    let cfg = Some(Cfg::new(callee)).filter(|cfg| !cfg.has_loops())?;
    let (mut body, literals) = (callee.clone(), literals(callee, &cfg));
    for &block in &cfg.order {
        if let Terminator::Return(Some(result)) = body[block].terminator {
            let cursor = &mut Cursor { line: body[block].line, function: &mut body, block };
            body[block].terminator = Terminator::Return(Some(hidden(cursor, result, &literals)));
        }
    }
    Some(body)
}

fn hidden(cursor: &mut Cursor, value: Value, literals: &EntitySet<Value>) -> Value {
    let must_hide = literals.contains(value) || cursor.function.as_constant(value).is_some();
    if must_hide { cursor.add(Op::Opaque(value), cursor.function.ty(value)) } else { value }
}

/// The values that are not constants yet, but that folding may still turn into ones, such as that of `1 && 2`.
fn literals(function: &Function, cfg: &Cfg) -> EntitySet<Value> {
    let mut literals = EntitySet::new();
    let is_literal =
        |literals: &EntitySet<Value>, value: Value| literals.contains(value) || function.as_constant(value).is_some();
    for &block in &cfg.order {
        for &value in &function[block].code {
            let op = &function[value];
            if op.is_pure() && op.operands().into_iter().all(|operand| is_literal(&literals, operand)) {
                literals.insert(value);
            }
        }
        for edge in function[block].terminator.edges() {
            for (&parameter, &argument) in function[edge.target].parameters.iter().zip(&edge.arguments) {
                if is_literal(&literals, argument) {
                    literals.insert(parameter);
                }
            }
        }
    }
    literals
}
