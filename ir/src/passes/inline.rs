//! Replaces calls by copies of their callees, callees first. A small recursive function is inlined into itself,
//! and natively the calls that are left get its `base_case`.
//!
//! A function with local arrays is never inlined: its caller's frame would grow, and optimisation must not cause a
//! stack overflow.

use cranelift_entity::SecondaryMap;

use super::base_case::base_case;
use super::observe::run;
use super::tidy;
use crate::FunctionId;
use crate::ssa::{Block, CallGraph, Cfg, Edge, Function, Loops, Op, Program, Terminator, Value};

/// About the size of a call itself.
const TINY: usize = 12;
/// For a call that is likely to run often.
const SMALL: usize = 80;
/// A function is inlined into itself while it is no larger than this.
const SMALL_RECURSIVE: usize = 40;
/// The same where the stack is small.
const SMALL_FRUGAL: usize = 12;
/// How often a function is inlined into itself, if the stack is not small.
const MAX_LEVELS: usize = 2;
/// A caller stops growing here.
const MAX_CALLER: usize = 1_000;

pub fn inline(program: &mut Program) {
    let graph = CallGraph::of_program(program);
    let mut sizes = SecondaryMap::<FunctionId, usize>::with_default(usize::MAX);
    for &id in &graph.bottom_up {
        let is_candidate = |callee: &FunctionId| !graph.is_recursive(*callee) && sizes[*callee] <= SMALL;
        if graph.callees(id).iter().any(is_candidate) {
            let mut caller = program.functions[id].clone();
            inline_calls(&mut caller, |callee, is_in_loop| {
                let limit = if is_in_loop || graph.is_recursive(id) { SMALL } else { TINY };
                (is_candidate(&callee) && sizes[callee] <= limit).then(|| &program.functions[callee])
            });
            program.functions[id] = caller;
        }
        let function = &mut program.functions[id];
        if function.slots.is_empty() {
            if graph.callees(id).contains(&id) {
                inline_into_itself(function, id);
            }
            sizes[id] = function.size();
        }
    }
}

fn inline_into_itself(function: &mut Function, id: FunctionId) {
    let original = function.clone();
    let (limit, levels) = if original.is_frugal { (SMALL_FRUGAL, 1) } else { (SMALL_RECURSIVE, MAX_LEVELS) };
    for _ in 0..levels {
        if function.size() <= limit {
            inline_calls(function, |callee, _| (callee == id).then_some(&original));
        }
    }
    if !original.is_frugal
        && let Some(short) = base_case(&original, id)
    {
        inline_calls(function, |callee, _| (callee == id).then_some(&short));
    }
}

/// Inlines the calls for which `choose`, told whether the call is in a loop, gives a body.
fn inline_calls<'a>(caller: &mut Function, choose: impl Fn(FunctionId, bool) -> Option<&'a Function>) {
    let cfg = Cfg::new(caller);
    let loops = Loops::new(&cfg);
    let mut size = caller.size();
    let mut blocks = cfg.order;
    blocks.sort_by_key(|&block| std::cmp::Reverse(loops.depth(block)));
    for block in blocks {
        // From the last call back, so that those before it stay where they are.
        for index in (0..caller[block].code.len()).rev() {
            if let Op::Call(callee, _) = caller[caller[block].code[index]]
                && size < MAX_CALLER
                && let Some(body) = choose(callee, loops.depth(block) > 0)
            {
                size += body.size();
                splice(caller, block, index, body);
            }
        }
    }
    caller.apply_replacements();
    run(caller, "tidy", tidy);
}

/// Splits `block` at the call with this index, and puts a copy of `callee` between the halves.
fn splice(caller: &mut Function, block: Block, index: usize, callee: &Function) {
    let after = caller.add_block(caller[block].terminator.clone(), caller[block].line);
    caller[after].code = caller[block].code.split_off(index + 1);
    let call = caller[block].code.remove(index);

    let order = Cfg::reverse_postorder(callee, |_, _| false);
    let mut blocks = SecondaryMap::<Block, Block>::new();
    order.iter().for_each(|&old| blocks[old] = caller.add_block(Terminator::Return(None), callee[old].line));
    caller[block].terminator =
        Terminator::Jump(Edge { target: blocks[Function::ENTRY], arguments: caller[call].operands() });
    if let Some(ty) = callee.result {
        let result = caller.add_parameter(after, ty);
        caller.replace(call, result);
    }

    // In reverse postorder every value is copied before its uses.
    let mut copies = SecondaryMap::<Value, Option<Value>>::new();
    let copy_of = |caller: &mut Function, copies: &SecondaryMap<_, Option<Value>>, old: Value| {
        copies[old].unwrap_or_else(|| caller.floating(callee[old].clone()))
    };
    for old in order {
        let new = blocks[old];
        for &parameter in &callee[old].parameters {
            copies[parameter] = Some(caller.add_parameter(new, callee.ty(parameter)));
        }
        for &value in &callee[old].code {
            let mut op = callee[value].clone();
            op.map_operands(|operand| copy_of(caller, &copies, operand));
            let copy = caller.append(new, op, callee.ty(value), callee.line_of(value));
            if let Some(&held) = callee.held_over_call.get(&value) {
                caller.held_over_call.insert(copy, held.saturating_add(caller.held_over_call[&call]));
            }
            copies[value] = Some(copy);
        }
        let mut terminator = callee[old].terminator.clone();
        terminator.map_operands(|operand| copy_of(caller, &copies, operand));
        terminator.edges_mut().iter_mut().for_each(|edge| edge.target = blocks[edge.target]);
        caller[new].terminator = match terminator {
            Terminator::Return(result) => {
                Terminator::Jump(Edge { target: after, arguments: result.into_iter().collect() })
            }
            other => other,
        };
    }
}
