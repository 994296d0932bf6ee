//! Takes parameters away from a function, together with their arguments in each of its calls.

use rustc_hash::FxHashSet;

use crate::FunctionId;
use crate::analysis::CallSite;
use crate::ssa::{Function, Op, Program, Region, Value};

/// The constant or the global array that a call passes at this position, if it passes one.
pub fn fixed_argument(program: &Program, site: CallSite, position: usize) -> Option<&Op> {
    let argument = &program.functions[site.caller][site.arguments(program)[position]];
    matches!(argument, Op::Const(_) | Op::Address(Region::Array(_))).then_some(argument)
}

/// Whether this is a call by `callee` itself, which passes the parameter at this position on unchanged.
pub fn passes_on(program: &Program, callee: FunctionId, site: CallSite, position: usize) -> bool {
    site.caller == callee && site.arguments(program)[position] == program.functions[callee].parameters()[position]
}

/// Replaces each parameter by the constant or the global array that all of the `sites` pass for it, where there is one.
/// Tells whether there was any.
pub fn fix_parameters(program: &mut Program, callee: FunctionId, sites: &[CallSite]) -> bool {
    let common = |position: usize| {
        let others = sites.iter().filter(|&&site| !passes_on(program, callee, site, position));
        let mut passed = others.map(|&site| fixed_argument(program, site, position));
        let first = passed.next()??;
        passed.all(|op| op == Some(first)).then(|| first.clone())
    };
    let fixed: Vec<Option<Op>> = (0..program.functions[callee].parameters().len()).map(common).collect();
    if fixed.iter().all(Option::is_none) {
        return false;
    }
    let function = &mut program.functions[callee];
    for (parameter, op) in function.parameters().to_vec().into_iter().zip(&fixed) {
        let value = match *op {
            Some(Op::Const(number)) => function.constant(number),
            Some(ref address) => function.add_value(address.clone(), function.ty(parameter), function.line),
            None => continue,
        };
        function.replace(parameter, value);
    }
    function.lengths = function.lengths.iter().map(|(&array, &length)| (array, function.resolve(length))).collect();
    function.apply_replacements();
    drop_parameters(program, callee, sites, &Vec::from_iter(fixed.iter().map(Option::is_some)));
    true
}

/// Drops the parameters that are marked in `is_dropped`. Only the dropped arguments of `sites` may still use them.
pub fn drop_parameters(program: &mut Program, callee: FunctionId, sites: &[CallSite], is_dropped: &[bool]) {
    let remaining = |values: &[Value]| -> Vec<Value> {
        values.iter().zip(is_dropped).filter(|(_, is_dropped)| !**is_dropped).map(|(&value, _)| value).collect()
    };
    for &CallSite { caller, call } in sites {
        if let Op::Call(_, arguments, _) = &mut program.functions[caller][call] {
            *arguments = remaining(arguments).into();
        }
    }
    let function = &mut program.functions[callee];
    let kept = remaining(function.parameters());
    let lengths = std::mem::take(&mut function.lengths);
    let present: FxHashSet<Value> = kept.iter().copied().collect();
    let is_present = |value: &Value| present.contains(value) || function[*value].floats();
    function.lengths =
        lengths.into_iter().filter(|(array, length)| present.contains(array) && is_present(length)).collect();
    function[Function::ENTRY].parameters = kept;
}
