//! The part of the checker that needs no data-flow analysis, because it looks at each step alone.
//!
//! It checks that the steps are the block's templates in order, that every operand's constraint is met, that only
//! allocatable registers and slots of the frame are used, and that the function admits to every register it changes.

use super::flaw::{Flaw, Rejection};
use crate::allocation::{Allocation, Step};
use crate::blocks::{BlockId, Exit};
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::registers::Register;
use crate::template::{Body, Constraint, Role, Template};

pub fn check_block<P: Processor>(allocation: &Allocation<P>, id: BlockId) -> Result<(), Rejection> {
    let (block, steps) = (&allocation.code.blocks[id], &allocation.steps[id]);
    let mut done = 0;
    for (position, step) in steps.iter().enumerate() {
        let reject = |flaw| Rejection { block: id, step: position, flaw };
        match (step, block.templates.get(done)) {
            (Step::Move(..), Some(Template { body: Body::Parameters, .. })) => Err(Flaw::MisplacedMove),
            // The last template may have placed the function's result, or jumped into a table.
            (Step::Move(..), None) if !matches!(block.exit, Exit::Jump(_)) => Err(Flaw::MisplacedMove),
            (Step::Move(one, _), _) => check_move(allocation, *one),
            (Step::Template { index, registers, packing }, Some(template))
                if *index == done && registers.len() == template.operands.len() =>
            {
                done += 1;
                packing.iter().try_for_each(|packing| check_change(allocation, packing.scratch)).map_err(reject)?;
                check_operands(template, registers).and_then(|()| check_changes(allocation, template, registers))
            }
            (Step::Template { .. }, _) => Err(Flaw::WrongTemplates),
        }
        .map_err(reject)?;
    }
    require(done == block.templates.len(), Rejection { block: id, step: steps.len(), flaw: Flaw::WrongTemplates })
}

fn check_move<P: Processor>(allocation: &Allocation<P>, Move { from, to }: Move) -> Result<(), Flaw> {
    let is_possible = match (from, to) {
        (Place::Constant(value), Place::Register(_)) => allocation.code.is_constant(value),
        (Place::Register(_), Place::Slot(_)) | (_, Place::Register(_)) => true,
        _ => false,
    };
    require(is_possible, Flaw::ImpossibleMove)?;
    for place in [from, to] {
        if let Place::Slot(slot) = place {
            require(slot.as_u32() < allocation.slots, Flaw::OutsideFrame(slot))?;
        }
    }
    to.register().map_or(Ok(()), |register| check_change(allocation, register))
}

fn check_operands<P: Processor>(template: &Template<P>, registers: &[Register]) -> Result<(), Flaw> {
    for (index, (operand, &register)) in template.operands.iter().zip(registers).enumerate() {
        require(P::ALLOCATABLE.contains(register), Flaw::Reserved(register))?;
        let mut tied_to = None;
        match operand.constraint {
            Constraint::Any => {}
            Constraint::Fixed(fixed) => require(register == fixed, Flaw::NotFixed(operand.value))?,
            Constraint::Tied(read) => {
                tied_to = Some(read.index());
                require(register == registers[read.index()], Flaw::NotTied(operand.value))?
            }
            Constraint::DifferentFrom(read) => {
                require(register != registers[read.index()], Flaw::Overlap(operand.value))?
            }
        }
        for other in (0..registers.len()).filter(|&other| other != index && registers[other] == register) {
            let may_share = match operand.role {
                Role::Read => true,
                Role::Write => template.operands[other].is_read(),
                Role::EarlyWrite => tied_to == Some(other),
            };
            require(may_share, Flaw::Overlap(operand.value))?;
        }
    }
    Ok(())
}

fn check_changes<P: Processor>(
    allocation: &Allocation<P>,
    template: &Template<P>,
    registers: &[Register],
) -> Result<(), Flaw> {
    let writes_nothing = match template.body {
        Body::Parameters => true,
        Body::Copy => registers[0] == registers[1],
        Body::Instructions(_) | Body::StackParameter(_) => false,
    };
    let written = template.writes().filter(|_| !writes_nothing).map(|(index, _)| registers[index]);
    written.chain(template.clobbers.iter()).try_for_each(|register| check_change(allocation, register))
}

/// A caller may keep its own values in any register that the function does not declare as clobbered.
fn check_change<P: Processor>(allocation: &Allocation<P>, register: Register) -> Result<(), Flaw> {
    require(P::ALLOCATABLE.contains(register), Flaw::Reserved(register))?;
    require(allocation.clobbers.contains(register), Flaw::UndeclaredClobber(register))
}

fn require<E>(holds: bool, error: E) -> Result<(), E> {
    if holds { Ok(()) } else { Err(error) }
}
