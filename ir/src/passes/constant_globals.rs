//! Replaces each load of a global that nothing stores to by the global's initial value. In an array, the index must be
//! a constant.
//!
//! ```text
//! global size: int = 8
//! v1 = load.int @size      =>      (each use of v1 becomes 8)
//! ```
//!
//! It is safe because the global's address has not escaped, so every store to it names it.

use rustc_hash::FxHashSet;

use crate::analysis::{CallGraph, Escapes};
use crate::pipeline::{Change, Pass};
use crate::ssa::{Function, Globals, Op, Program, Region, Value};

pub const CONSTANT_GLOBALS: Pass =
    Pass::on_program("constant-globals", "Replaces a global that is never assigned by its initial value", fold);

fn fold(program: &mut Program, _: &CallGraph) -> Change {
    let (escapes, mut stored) = (Escapes::new(program), FxHashSet::default());
    for (id, function) in &program.functions {
        for value in function.instructions() {
            if let Op::Store(access, _) = function[value] {
                stored.extend(escapes.private_region(id, function, access));
            }
        }
    }
    let mut changed = false;
    for (id, function) in &mut program.functions {
        let known = |load: Value| {
            let Op::Load(access) = function[load] else { return None };
            let region = escapes.private_region(id, function, access).filter(|region| !stored.contains(region))?;
            Some((load, initial_value(&program.globals, function, region, access.pointer)?))
        };
        let loads: Vec<(Value, i32)> = function.instructions().filter_map(known).collect();
        for &(load, number) in &loads {
            let initial = function.constant(number);
            function.replace(load, initial);
        }
        if !loads.is_empty() {
            function.apply_replacements();
            changed = true;
        }
    }
    Change::local_if(changed)
}

/// What the program starts with at `pointer`, if that is a known place in a global.
fn initial_value(globals: &Globals, function: &Function, region: Region, pointer: Value) -> Option<i32> {
    let (Region::Variable(global) | Region::Array(global)) = region else { return None };
    let index = if let Op::Element(_, _, index) = function[pointer] { function.as_constant(index)? } else { 0 };
    let is_inside = (index as u32) < globals[global].ty.count();
    is_inside.then(|| globals[global].initial.get(index as usize).copied().unwrap_or(0))
}
