//! Interprocedural constant propagation. Where every call passes the same constant or the same global array, the callee
//! uses that directly and loses the parameter. A known array has a known length, which lets its bounds checks go.
//!
//! ```text
//! function f(v0: int) { ... add v0, 1 ... }   =>   function f() { ... add 8, 1 ... }
//! call f(8)                                        call f()
//! ```
//!
//! It is safe because the whole program is at hand, so every call is seen. A recursive call that passes the parameter
//! on unchanged agrees with any value. See Callahan, Cooper, Kennedy and Torczon (1986).

use cranelift_entity::SecondaryMap;

use crate::FunctionId;
use crate::analysis::CallGraph;
use crate::pipeline::{Change, Pass};
use crate::ssa::{Function, Op, Program, Region, Value};

pub const ARGUMENT_PROPAGATION: Pass =
    Pass::on_program("argument-propagation", "Replaces a parameter by the constant that every call passes", propagate);

#[derive(Clone, Copy)]
struct CallSite {
    caller: FunctionId,
    call: Value,
}

fn propagate(program: &mut Program, graph: &CallGraph) -> Change {
    let mut sites = SecondaryMap::<FunctionId, Vec<CallSite>>::new();
    for (caller, function) in &program.functions {
        for call in function.instructions() {
            if let Op::Call(callee, ..) = function[call] {
                sites[callee].push(CallSite { caller, call });
            }
        }
    }
    let mut changed = false;
    // Callers go first, so that a constant travels down a chain of calls.
    for callee in graph.callees_first().rev() {
        let count = program.functions[callee].parameters().len();
        let fixed: Vec<_> = (0..count).map(|index| fixed_argument(program, callee, &sites[callee], index)).collect();
        if fixed.iter().any(Option::is_some) {
            for &CallSite { caller, call } in &sites[callee] {
                if let Op::Call(_, arguments, _) = &mut program.functions[caller][call] {
                    *arguments = remaining(arguments, &fixed).into();
                }
            }
            replace_parameters(&mut program.functions[callee], &fixed);
            changed = true;
        }
    }
    Change::local_if(changed)
}

/// The constant or the global array that every call passes for the parameter with this index.
fn fixed_argument(program: &Program, callee: FunctionId, sites: &[CallSite], index: usize) -> Option<Op> {
    let parameter = program.functions[callee].parameters()[index];
    let mut passed = sites.iter().filter_map(|&CallSite { caller, call }| {
        let function = &program.functions[caller];
        let Op::Call(_, arguments, _) = &function[call] else { return None };
        (caller != callee || arguments[index] != parameter).then(|| &function[arguments[index]])
    });
    let first = passed.next().filter(|op| matches!(op, Op::Const(_) | Op::Address(Region::Array(_))))?;
    passed.all(|op| op == first).then(|| first.clone())
}

fn remaining(values: &[Value], fixed: &[Option<Op>]) -> Vec<Value> {
    values.iter().zip(fixed).filter(|(_, op)| op.is_none()).map(|(&value, _)| value).collect()
}

fn replace_parameters(function: &mut Function, fixed: &[Option<Op>]) {
    let parameters = function.parameters().to_vec();
    function[Function::ENTRY].parameters = remaining(&parameters, fixed);
    for (parameter, op) in parameters.into_iter().zip(fixed) {
        let value = match *op {
            Some(Op::Const(number)) => function.constant(number),
            Some(ref address) => function.add_value(address.clone(), function.ty(parameter), function.line),
            None => continue,
        };
        function.replace(parameter, value);
        function.lengths.remove(&parameter);
    }
    function.lengths = function.lengths.iter().map(|(&array, &length)| (array, function.resolve(length))).collect();
    function.apply_replacements();
}
