//! Assigns registers for a template that has fixed operands or clobbers registers, which is usually a call.
//!
//! One parallel move in front of the template puts the arguments in their registers, and takes the values that are
//! live afterwards out of harm's way: into registers that the template leaves alone, or else into their slots.

use super::allocator::Allocator;
use super::coalescing::SlotName;
use super::register_file::{Held, RegisterFile};
use crate::allocation::Assignment;
use crate::liveness::{DEAD, Distance};
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::registers::RegisterSet;
use crate::template::{Constraint, Template};

pub fn is_constrained<P: Processor>(template: &Template<P>) -> bool {
    !template.clobbers.is_empty() || template.operands.iter().any(|operand| operand.fixed().is_some())
}

pub fn assign<P: Processor>(
    allocator: &mut Allocator<P>,
    template: &Template<P>,
    next_uses: &[Distance],
) -> Assignment {
    let registers = choose_registers(allocator, template);
    let changed = template.clobbers | template.writes().map(|(index, _)| registers[index]).collect();
    let arguments: RegisterSet = template.reads().map(|(index, _)| registers[index]).collect();
    // `open` has the registers in which a value can survive, and `homeless` the live values that still need one.
    let mut open = P::ALLOCATABLE.without(changed);
    let (mut homeless, mut after, mut moves) = (allocator.file, RegisterFile::default(), Vec::new());
    for (index, operand) in template.reads() {
        let (value, register, next_use) = (operand.value, registers[index], next_uses[index]);
        moves.push(Move { from: allocator.place(value, &allocator.file), to: Place::Register(register) });
        let held = Held { value, is_saved: allocator.file.is_saved(value), next_use };
        // If the template leaves the argument's register alone, the value can stay there. It does not if a later call
        // will clobber that register, and will spare the one that the value is in now.
        let clobbered = allocator.hints.clobbered[allocator.webs.of(value)];
        let is_safer = |old| clobbered.contains(register) && !(clobbered | arguments | changed).contains(old);
        let stays = open.contains(register) && !allocator.file.register_of(value).is_some_and(is_safer);
        if stays && next_use != DEAD && after.register_of(value).is_none() {
            after.set(register, Some(held));
        }
        open.remove(register);
        if let Some(old) = allocator.file.register_of(value) {
            homeless.set(old, Some(held).filter(|_| next_use != DEAD && after.register_of(value).is_none()));
        }
    }
    shelter(allocator, &homeless, open, &mut after, &mut moves);
    allocator.emit_parallel(moves);
    allocator.file = after;
    template.writes().for_each(|(index, result)| allocator.define(result.value, registers[index], next_uses[index]));
    registers
}

/// An operand that is neither fixed nor tied gets a register that no other operand has, which meets any constraint.
fn choose_registers<P: Processor>(allocator: &Allocator<P>, template: &Template<P>) -> Assignment {
    let mut open = P::ALLOCATABLE.without(template.operands.iter().filter_map(|operand| operand.fixed()).collect());
    let mut registers = Assignment::from_elem(P::PREFERENCE[0], template.operands.len());
    for (index, operand) in template.operands.iter().enumerate() {
        registers[index] = match operand.constraint {
            Constraint::Fixed(register) => register,
            Constraint::Tied(_) => continue,
            _ => allocator.choose(operand.value, allocator.file.register_of(operand.value), open),
        };
        open.remove(registers[index]);
    }
    for (index, result) in template.writes() {
        if let Constraint::Tied(read) = result.constraint {
            registers[index] = registers[read.index()];
        }
    }
    registers
}

/// Gives the `open` registers to the `homeless` values that are needed soonest, and spills the others.
fn shelter<P: Processor>(
    allocator: &Allocator<P>,
    homeless: &RegisterFile,
    mut open: RegisterSet,
    after: &mut RegisterFile,
    moves: &mut Vec<Move<SlotName>>,
) {
    let mut kept: Vec<_> = homeless.iter().collect();
    kept.sort_by_key(|&(_, held)| allocator.spill_priority(held));
    let spilled = kept.split_off(kept.len().min(open.len()));
    for (register, held) in spilled.into_iter().filter(|(_, held)| !held.is_saved) {
        moves.push(Move { from: Place::Register(register), to: allocator.backing(held.value) });
    }
    // The values that need not move choose first, so that no other value takes their registers.
    kept.sort_by_key(|&(register, _)| !open.contains(register));
    for (old, held) in kept {
        let new = allocator.choose(held.value, Some(old), open);
        moves.push(Move { from: Place::Register(old), to: Place::Register(new) });
        after.set(new, Some(held));
        open.remove(new);
    }
}
