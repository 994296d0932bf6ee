//! Where every call passes the same constant or global array, the callee uses that and loses the parameter.
//! A known array has a known length, which lets its bounds checks go.

use cranelift_entity::SecondaryMap;

use crate::FunctionId;
use crate::ssa::{CallGraph, Function, Op, Program, Region, Ty, Value};

pub fn propagate_arguments(program: &mut Program) {
    let graph = CallGraph::of_program(program);
    let mut calls = SecondaryMap::<FunctionId, Vec<(FunctionId, Value)>>::new();
    for &caller in &graph.bottom_up {
        let function = &program.functions[caller];
        for value in function.instructions() {
            if let Op::Call(callee, _) = function[value] {
                calls[callee].push((caller, value));
            }
        }
    }
    // Callers first, so that a constant travels down a chain of calls.
    for &callee in graph.bottom_up.iter().rev() {
        let parameters = program.functions[callee].parameters().to_vec();
        let fixed: Vec<Option<Op>> = (parameters.iter().enumerate())
            .map(|(index, &parameter)| {
                let passed = calls[callee]
                    .iter()
                    .map(|&(caller, call)| (caller, arguments(&program.functions[caller], call)[index]));
                let mut ops = passed
                    .filter(|&passed| passed != (callee, parameter))
                    .map(|(caller, value)| &program.functions[caller][value]);
                let first = ops.next().filter(|op| matches!(op, Op::Const(_) | Op::Address(Region::Array(_))))?;
                ops.all(|op| op == first).then(|| first.clone())
            })
            .collect();
        if fixed.iter().all(Option::is_none) {
            continue;
        }
        let remaining = |values: &[Value]| {
            values.iter().zip(&fixed).filter(|(_, op)| op.is_none()).map(|(&value, _)| value).collect::<Vec<_>>()
        };
        for &(caller, call) in &calls[callee] {
            let function = &mut program.functions[caller];
            function[call] = Op::Call(callee, remaining(arguments(function, call)).into());
        }
        let function = &mut program.functions[callee];
        function[Function::ENTRY].parameters = remaining(&parameters);
        for (index, op) in fixed.iter().enumerate() {
            if let (Some(Op::Const(length)), Ty::Length) = (op, function.ty(parameters[index])) {
                function.fixed_lengths.insert(parameters[index - 1], *length);
            }
        }
        for (parameter, op) in parameters.into_iter().zip(fixed) {
            if let Some(op) = op {
                let value = function.floating(op);
                function.replace(parameter, value);
            }
        }
        function.apply_replacements();
    }
}

fn arguments(function: &Function, call: Value) -> &[Value] {
    if let Op::Call(_, arguments) = &function[call] { arguments } else { &[] }
}
