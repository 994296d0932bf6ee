//! Writes an allocation out as the processor's instructions.
//!
//! Each template gets its real registers, and each move becomes a copy, a store, a load, or the instruction that makes
//! a constant. The size of the frame is final by now, so every slot has its offset.

use crate::allocation::{Allocation, Packing, Step};
use crate::code::{Block, Code, Located};
use crate::frame::Frame;
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::registers::Register;
use crate::template::{Body, Template};

pub fn rewrite<P: Processor>(allocation: &Allocation<P>) -> Code<P> {
    let frame = allocation.frame();
    let blocks = allocation.code.blocks.iter().map(|(id, block)| {
        let mut code = Vec::with_capacity(allocation.steps[id].len());
        for step in &allocation.steps[id] {
            match *step {
                Step::Move(one, line) => code.push(Located { instruction: write_move(allocation, one), line }),
                Step::Template { index, ref registers, packing } => {
                    let template = &block.templates[index];
                    let mut emit = |instruction| code.push(Located { instruction, line: template.line });
                    let released = packing.map_or(0, |packing| release(template, packing, frame, &mut emit));
                    write_template(template, registers, frame, &mut emit);
                    if released != 0 {
                        emit(P::grow_stack(released));
                    }
                }
            }
        }
        Block { code, exit: block.exit.clone(), line: block.line, frequency: block.frequency }
    });
    Code { blocks: blocks.collect(), frame }
}

fn write_move<P: Processor>(allocation: &Allocation<P>, Move { from, to }: Move) -> P::Instruction {
    match (from, to) {
        (Place::Register(from), Place::Register(to)) => P::copy(from, to),
        (Place::Register(from), Place::Slot(to)) => P::store(from, allocation.frame().offset(to)),
        (Place::Slot(from), Place::Register(to)) => P::load(allocation.frame().offset(from), to),
        (Place::Constant(value), Place::Register(to)) => P::rename(&allocation.code.constants[&value], |_| to),
        _ => unreachable!("a move reads or writes a register"),
    }
}

fn write_template<P: Processor>(
    template: &Template<P>,
    registers: &[Register],
    frame: Frame,
    emit: &mut impl FnMut(P::Instruction),
) {
    match &template.body {
        Body::Instructions(instructions) => {
            instructions.iter().for_each(|one| emit(P::rename(one, |stand_in| registers[stand_in.index()])))
        }
        Body::Copy if registers[0] != registers[1] => emit(P::copy(registers[1], registers[0])),
        Body::StackParameter(slot) => emit(P::load(frame.offset(*slot), registers[0])),
        Body::Copy | Body::Parameters => {}
    }
}

/// Gives up the part of the frame that a packed call does not keep, and tells how many bytes that is.
fn release<P: Processor>(
    call: &Template<P>,
    Packing { kept_slots, scratch }: Packing,
    frame: Frame,
    emit: &mut impl FnMut(P::Instruction),
) -> i32 {
    let arguments = call.recursion.expect("only a recursive call is packed").stack_arguments;
    let bytes = 4 * (frame.slots - kept_slots + frame.needs.outgoing - arguments) as i32;
    // The arguments move up with the stack pointer. The last goes first, since the old and new places may overlap.
    for offset in (0..arguments as i32).rev().map(|index| 4 * index) {
        emit(P::load(offset, scratch));
        emit(P::store(scratch, offset + bytes));
    }
    if bytes != 0 {
        emit(P::grow_stack(-bytes));
    }
    bytes
}
