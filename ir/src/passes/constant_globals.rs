//! Replaces the loads of a global scalar that nothing stores to by its initial value.

use rustc_hash::FxHashSet;

use crate::Module;
use crate::ssa::{Op, Program, Region};

pub fn fold_constant_globals(program: &mut Program, module: &Module) {
    let ops = program.functions.values().flat_map(|function| function.instructions().map(|value| &function[value]));
    let stored: FxHashSet<Region> =
        ops.filter_map(|op| if let Op::Store(access, _) = op { access.region } else { None }).collect();
    for function in program.functions.values_mut() {
        let loads: Vec<_> = (function.instructions())
            .filter_map(|value| match function[value] {
                Op::Load(access) if let Some(Region::Variable(global)) = access.region => Some((value, global)),
                _ => None,
            })
            .filter(|&(_, global)| !stored.contains(&Region::Variable(global)))
            .collect();
        for &(load, global) in &loads {
            let initial = function.constant(module.globals[global].initial.first().copied().unwrap_or(0));
            function.replace(load, initial);
        }
        if !loads.is_empty() {
            function.apply_replacements();
        }
    }
}
