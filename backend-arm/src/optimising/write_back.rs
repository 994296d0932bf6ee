//! Folds the addition that steps a pointer into a load or a store through it, which can write its address back.
//!
//! ```text
//! LDR R2, [R0];  LDR R1, [R0, #4];  ADD R0, R0, #8    =>    LDR R2, [R0], #8;  LDR R1, [R0, #-4]
//! ```
//!
//! This moves the step. It is safe because, between its old and its new place, the pointer is used only as the base of
//! addresses with constant offsets, and those offsets are changed to match.

use arm_sim::isa::{Address, AluOp, Indexing, Op, Operand, Reg};
use ppjc_machine::{Code, Located};

use crate::code::{self, MAX_OFFSET};
use crate::item::Item;
use crate::processor::Arm;

/// How many instructions are searched on each side of a step.
const WINDOW: usize = 48;

pub fn fold_additions(code: &mut Code<Arm>) {
    for block in code.blocks.values_mut() {
        for index in (0..block.code.len()).rev() {
            if fold(&mut block.code, index).is_some() {
                block.code.remove(index);
            }
        }
    }
}

/// Gives the pointer and the step, if `item` adds a constant to a register. SP stays out of this, so that nothing is
/// ever kept below it.
fn step_of(item: Item) -> Option<(Reg, i32)> {
    let Op::Alu { op: op @ (AluOp::Add | AluOp::Sub), sets_flags: false, dest, left, right: Operand::Immediate(bytes) } =
        item.op()?
    else {
        return None;
    };
    let bytes =
        i32::try_from(bytes.value()).ok().filter(|&bytes| bytes <= MAX_OFFSET && dest == left && dest != Reg::SP)?;
    Some((dest, if op == AluOp::Add { bytes } else { -bytes }))
}

/// The offset from `pointer` that `item` loads or stores at, if that is its only use of the pointer.
fn offset_from(item: Item, pointer: Reg) -> Option<i32> {
    let Op::Transfer { reg, address, .. } = item.op()? else { return None };
    code::offset_of(address).filter(|_| address.base == pointer && reg != pointer)
}

/// Lets a nearby access do the work of the step at `index`, if one can.
fn fold(code: &mut [Located<Item>], index: usize) -> Option<()> {
    let (pointer, step) = step_of(code[index].instruction)?;
    let item = |at: usize| code[at].instruction;
    let may_be_passed =
        |&at: &usize| item(at).op().is_some() && (!item(at).names(pointer) || offset_from(item(at), pointer).is_some());
    let before = (index.saturating_sub(WINDOW)..index).rev().take_while(may_be_passed);
    let after = (index + 1..code.len()).take(WINDOW).take_while(may_be_passed);
    // Each offset is counted from the pointer as it is before the step.
    let from_old = |at: usize| Some((at, offset_from(item(at), pointer)? + if at > index { step } else { 0 }));
    let accesses: Vec<_> = before.chain(after).filter_map(from_old).collect();
    let &(chosen, _) = accesses.iter().find(|&&(_, offset)| offset == 0 || offset == step)?;
    if accesses.iter().any(|&(_, offset)| offset.abs().max((offset - step).abs()) > MAX_OFFSET) {
        return None;
    }
    for (at, offset) in accesses {
        let address = match at.cmp(&chosen) {
            std::cmp::Ordering::Less => code::at(pointer, offset),
            std::cmp::Ordering::Equal => Address {
                indexing: if offset == 0 { Indexing::Post } else { Indexing::Pre },
                ..code::at(pointer, step)
            },
            std::cmp::Ordering::Greater => code::at(pointer, offset - step),
        };
        let Some(Op::Transfer { direction, size, reg, .. }) = code[at].instruction.op() else {
            unreachable!("it is an access")
        };
        code[at].instruction = code::transfer(direction, size, reg, address);
    }
    Some(())
}
