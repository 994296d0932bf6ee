//! Replaces each load of a global scalar that nothing stores to by the global's initial value.
//!
//! ```text
//! global size: int = 8
//! v1 = load.int @size      =>      (each use of v1 becomes 8)
//! ```
//!
//! It is safe because no pointer leads to a global scalar, so every store to one names it.

use cranelift_entity::EntitySet;

use crate::analysis::CallGraph;
use crate::pipeline::{Change, Pass};
use crate::ssa::{Op, Program, Value};

pub const CONSTANT_GLOBALS: Pass =
    Pass::on_program("constant-globals", "Replaces a global that is never assigned by its initial value", fold);

fn fold(program: &mut Program, _: &CallGraph) -> Change {
    let ops = program.functions.values().flat_map(|function| function.instructions().map(|value| &function[value]));
    let mut stored = EntitySet::new();
    stored.extend(ops.filter_map(|op| if let Op::Store(access, _) = op { access.global_variable() } else { None }));
    let mut changed = false;
    for function in program.functions.values_mut() {
        let loaded = |value: Value| Some((value, function[value].access()?.global_variable()?));
        let loads: Vec<_> =
            function.instructions().filter_map(loaded).filter(|load| !stored.contains(load.1)).collect();
        for &(load, global) in &loads {
            let initial = function.constant(program.globals[global].initial.first().copied().unwrap_or(0));
            function.replace(load, initial);
        }
        if !loads.is_empty() {
            function.apply_replacements();
            changed = true;
        }
    }
    Change::local_if(changed)
}
