//! Assigns registers to the operands of an ordinary template, which has no fixed registers and clobbers none.
//!
//! The values that are read are reloaded if they have no register. Those that are read for the last time then give up
//! their registers, which the results may take unless a constraint forbids it.

use super::allocator::Allocator;
use super::register_file::Held;
use crate::allocation::Assignment;
use crate::liveness::Distance;
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::registers::{Register, RegisterSet};
use crate::template::{Body, Constraint, Role, Template};

pub fn assign<P: Processor>(
    allocator: &mut Allocator<P>,
    template: &Template<P>,
    next_uses: &[Distance],
) -> Assignment {
    // Every entry is overwritten below before it is used.
    let mut registers = Assignment::from_elem(P::PREFERENCE[0], template.operands.len());
    reload(allocator, template, &mut registers);
    for (index, _) in template.reads() {
        let held = allocator.file.get(registers[index]).map(|held| Held { next_use: next_uses[index], ..held });
        allocator.file.set(registers[index], held);
    }
    allocator.file.drop_dead();

    // Tied results have the least choice, so they go first.
    let mut written = RegisterSet::EMPTY;
    for (index, result) in template.writes() {
        if let Constraint::Tied(read) = result.constraint {
            registers[index] = prepare_tie(allocator, template, index, read.index(), &registers, written);
            registers[read.index()] = registers[index];
            allocator.define(result.value, registers[index], next_uses[index]);
            written = written.with(registers[index]);
        }
    }
    for (index, result) in template.writes().filter(|(_, result)| !matches!(result.constraint, Constraint::Tied(_))) {
        let open = allocator.make_room(written | forbidden(template, index, &registers));
        // A copy into the register that it reads needs no instruction.
        let wish = matches!(template.body, Body::Copy).then(|| registers[1]);
        registers[index] = allocator.choose(result.value, wish, open);
        allocator.define(result.value, registers[index], next_uses[index]);
        written = written.with(registers[index]);
    }
    registers
}

/// Brings every value that the template reads into a register, without spilling any of the others.
fn reload<P: Processor>(allocator: &mut Allocator<P>, template: &Template<P>, registers: &mut [Register]) {
    for (index, operand) in template.reads() {
        let value = operand.value;
        registers[index] = allocator.file.register_of(value).unwrap_or_else(|| {
            let in_use = template.reads().filter_map(|(_, other)| allocator.file.register_of(other.value)).collect();
            let open = allocator.make_room(in_use);
            let register = allocator.choose(value, None, open);
            allocator.emit(Move { from: allocator.backing(value), to: Place::Register(register) });
            allocator.file.set(register, Some(Held { value, is_saved: true, next_use: 0 }));
            register
        });
    }
}

/// Gives a register that holds the operand `read` and that the tied `result` may overwrite. That is the operand's own
/// register if its value is dead afterwards. Otherwise the value is either copied or spilled.
fn prepare_tie<P: Processor>(
    allocator: &mut Allocator<P>,
    template: &Template<P>,
    result: usize,
    read: usize,
    registers: &[Register],
    written: RegisterSet,
) -> Register {
    let own = registers[read];
    let may_overwrite = !(written | forbidden(template, result, registers)).contains(own);
    // The copy is made before the template, so it must not go where any operand is still to be read.
    let others = P::ALLOCATABLE.without(template.reads().map(|(index, _)| registers[index]).collect());
    let candidates = if may_overwrite { others.with(own) } else { others };
    if candidates.without(allocator.file.occupied()).is_empty() {
        allocator.spill_one_of(candidates);
    }
    let open = candidates.without(allocator.file.occupied());
    if open.contains(own) {
        return own;
    }
    let copy = allocator.choose(template.operands[result].value, None, open);
    allocator.emit(Move { from: Place::Register(own), to: Place::Register(copy) });
    copy
}

/// Gives the registers of the reads with which `result` must not share.
fn forbidden<P: Processor>(template: &Template<P>, result: usize, registers: &[Register]) -> RegisterSet {
    let result = template.operands[result];
    let conflicts = |read: usize| match result.constraint {
        Constraint::Tied(other) if other.index() == read => false,
        Constraint::DifferentFrom(other) if other.index() == read => true,
        _ => result.role == Role::EarlyWrite,
    };
    template.reads().filter(|&(read, _)| conflicts(read)).map(|(read, _)| registers[read]).collect()
}
