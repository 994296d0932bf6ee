//! Zeroes, at the start of a function, each local that may be read before it is set. Every local starts as 0 in the
//! interpreter, while a back end's frame starts as whatever the stack held. The front ends set each local where it is
//! declared, so this changes only IR that a person has typed.
//!
//! ```text
//! local x: int          local x: int
//! load x           =>   declare x  load x
//! return                return
//! ```
//!
//! The analysis is *definite assignment*, in one walk from top to bottom. A local counts as set from the instruction
//! that sets it, until a label that some earlier jump can reach without passing that instruction.

use std::ops::Range;

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use crate::pipeline::StackPass;
use crate::{Function, Instruction, Label, LocalId, Module, Op, Type, Variable};

pub const LOCAL_ZEROING: StackPass = StackPass { name: "local-zeroing", run: |module, _, _| zero_unset_locals(module) };

/// Gives `None` if no local needs it.
pub fn zero_unset_locals(module: &Module) -> Option<Module> {
    let mut changed = None;
    for (id, function) in &module.functions {
        let unset = read_before_set(module, function);
        if !unset.is_empty() {
            let Function { code, locals, line, .. } = &mut changed.get_or_insert_with(|| module.clone()).functions[id];
            let zero = |local: LocalId| match locals[local].ty {
                Type::Array(..) => Op::Clear(local),
                _ => Op::Declare(local),
            };
            code.splice(..0, unset.iter().map(|local| Instruction { op: zero(local), line: *line }));
        }
    }
    changed
}

fn read_before_set(module: &Module, function: &Function) -> EntitySet<LocalId> {
    let (loop_ends, depths, first_jumps) =
        (function.loop_ends(), function.operand_depths(module), first_jumps(function));
    let (mut unset, mut is_set) = (EntitySet::new(), EntitySet::new());
    is_set.extend(function.parameters().map(|(id, _)| id));
    // Each local that counts as set, after the index of the instruction that set it, in order.
    let mut settings: Vec<(usize, LocalId)> = Vec::new();
    let mut open_loops: Vec<Range<usize>> = Vec::new();
    for (index, &Instruction { op, .. }) in function.code.iter().enumerate() {
        if let Op::Label(label) = op {
            while open_loops.pop_if(|innermost| innermost.end <= index).is_some() {}
            let jump = first_jumps.get(&label).copied().unwrap_or(index);
            while let Some((setter, local)) = settings.pop_if(|&mut (setter, _)| setter > jump) {
                is_set.remove(local);
                // The jump enters a loop from the side, and so can go back to reads that the walk has passed.
                if open_loops.last().is_some_and(|innermost| innermost.start > setter) {
                    unset.insert(local);
                }
            }
            open_loops.extend(loop_ends.get(&index).map(|&last| index..last + 1));
        } else if let Some(local) = op.local().filter(|&local| !is_set.contains(local) && !unset.contains(local)) {
            let fills = || depths[index] == 0 && fills_array(module, function, &depths, &first_jumps, index, local);
            if matches!(op, Op::Load(_)) && !fills() {
                unset.insert(local);
            } else {
                is_set.insert(local);
                settings.push((index, local));
            }
        }
    }
    unset
}

/// For each label that is jumped to, the index of the first such jump.
fn first_jumps(function: &Function) -> FxHashMap<Label, usize> {
    let jumps = function.code.iter().enumerate().rev();
    jumps.filter_map(|(index, instruction)| Some((instruction.op.jump_target()?, index))).collect()
}

/// Whether the code from `start` on is an initializer: it stores each element of `array` in turn, reads none, and is
/// neither entered nor left in between.
fn fills_array(
    module: &Module,
    function: &Function,
    depths: &[usize],
    first_jumps: &FxHashMap<Label, usize>,
    start: usize,
    array: LocalId,
) -> bool {
    let Type::Array(scalar, length) = function.locals[array].ty else { return false };
    let mut code = function.code[start..].iter().map(|instruction| instruction.op).zip(&depths[start..]).peekable();
    let mut open_jumps = rustc_hash::FxHashSet::default();
    (0..length as i32).all(|element| {
        let starts = [Op::Load(Variable::Local(array)), Op::Const(element)].map(|op| code.next_if(|next| next.0 == op));
        // The element's value is computed above those two operands.
        let is_inside = |&(op, &depth): &(Op, &usize)| match op {
            Op::Label(label) => first_jumps.get(&label).is_some_and(|&jump| jump > start),
            _ => depth >= 2 + op.operand_count(module, function) && op.local() != Some(array),
        };
        while let Some((op, _)) = code.next_if(is_inside) {
            open_jumps.extend(op.jump_target());
            if let Op::Label(label) = op {
                open_jumps.remove(&label);
            }
        }
        let ends = [(Op::StoreElement(scalar), &3), (Op::Drop, &1)].map(|expected| code.next_if_eq(&expected));
        starts.iter().chain(&ends).all(Option::is_some) && open_jumps.is_empty()
    })
}
