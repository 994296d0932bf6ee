//! Tail recursion elimination turns a function's last call of itself into a jump to its start. `return x + f(...)`
//! counts too, with any operator that commutes: `x` is gathered in an accumulator, which the other returns then apply.
//!
//! ```text
//! int f(int n) {                       int f(int n) { int product = 1;
//!     if (n == 0) return 1;      =>        for (; n != 0; n = n - 1) product = product * n;
//!     return n * f(n - 1); }               return product * 1; }
//! ```
//!
//! It is safe because nothing with an effect follows the call, and because arithmetic wraps, so regrouping it is exact.
//! See Steele, "Debunking the 'Expensive Procedure Call' Myth" (1977).

use rustc_hash::FxHashMap;

use crate::FunctionId;
use crate::pipeline::{Change, Context, Pass};
use crate::ssa::{Arith, Block, Cursor, Edge, Function, Op, Terminator, Ty, Value};

struct TailCall {
    block: Block,
    call: Value,
    /// The instruction that combines the call's result, its operator, and its other operand.
    combined: Option<(Value, Arith, Value)>,
}

pub const TAIL_RECURSION_ELIMINATION: Pass =
    Pass::on_function("tail-recursion-elimination", "Turns a function's last call of itself into a loop", eliminate);

fn eliminate(function: &mut Function, context: &Context) -> Change {
    // A local array may be an argument, and then each call needs its own. Each call also starts with new variables.
    if !function.slots.is_empty() || !function.variables.is_empty() {
        return Change::Nothing;
    }
    let mut calls: Vec<TailCall> =
        function.blocks.keys().filter_map(|block| tail_call(function, context.id, block)).collect();
    let operator = calls.iter().find_map(|call| call.combined).map(|(_, op, _)| op);
    calls.retain(|call| call.combined.is_none_or(|(_, op, _)| Some(op) == operator));
    let returns: Vec<Block> = (function.reverse_postorder().into_iter())
        .filter(|&block| function[block].terminator.edges().is_empty() && calls.iter().all(|call| call.block != block))
        .collect();
    // Recursion with no way out should end in a stack overflow, not run for ever.
    if calls.is_empty() || returns.is_empty() {
        return Change::Nothing;
    }

    let old_entry = function.take_block(Function::ENTRY);
    let mut arguments: Vec<_> =
        old_entry.parameters.iter().map(|&old| function.add_parameter(Function::ENTRY, function.ty(old))).collect();
    let renamed: FxHashMap<Value, Value> =
        old_entry.parameters.iter().copied().zip(arguments.iter().copied()).collect();
    let rename = |value: &Value| *renamed.get(value).unwrap_or(value);
    function.lengths = function.lengths.iter().map(|(array, length)| (rename(array), rename(length))).collect();
    let header = function.blocks.push(old_entry);
    let moved = |block| if block == Function::ENTRY { header } else { block };
    let accumulator = operator.map(|op| {
        arguments.push(function.constant(op.identity().unwrap_or_default()));
        (op, function.add_parameter(header, Ty::Int))
    });
    function[Function::ENTRY].terminator = Terminator::Jump(Edge { target: header, arguments: arguments.into() });

    for TailCall { block, call, combined } in calls {
        let block = moved(block);
        function[block].code.retain(|&value| value != call && combined.is_none_or(|(last, ..)| value != last));
        let mut arguments = function[call].operands();
        let mut cursor = Cursor { line: function[block].line, function, block };
        arguments.extend(accumulator.map(|(op, sum)| combined.map_or(sum, |(.., term)| cursor.binary(op, sum, term))));
        function[block].terminator = Terminator::Jump(Edge { target: header, arguments });
    }
    for block in returns.into_iter().map(moved) {
        if let (Some((op, sum)), &Terminator::Return(Some(value))) = (accumulator, &function[block].terminator) {
            let total = Cursor { line: function[block].line, function, block }.binary(op, sum, value);
            function[block].terminator = Terminator::Return(Some(total));
        }
    }
    Change::Structural
}

fn tail_call(function: &Function, id: FunctionId, block: Block) -> Option<TailCall> {
    let Terminator::Return(result) = function[block].terminator else { return None };
    let code = &function[block].code;
    // Only pure instructions may follow the call.
    let index = code.iter().rposition(|&value| !function[value].is_pure())?;
    let call = code[index];
    if !matches!(function[call], Op::Call(callee, ..) if callee == id) {
        return None;
    }
    let users: Vec<Value> =
        code[index..].iter().copied().filter(|&value| function[value].operands().contains(&call)).collect();
    let combined = match users[..] {
        [] if result.is_none_or(|result| result == call) => None,
        [last] if result == Some(last) => match function[last] {
            Op::Binary(op, a, b) if op.commutes() && a != b => Some((last, op, if a == call { b } else { a })),
            _ => return None,
        },
        _ => return None,
    };
    Some(TailCall { block, call, combined })
}
