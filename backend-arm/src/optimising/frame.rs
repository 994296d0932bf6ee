//! Inserts ARM's frame. The prologue pushes LR, moves SP down and may check for stack overflow, and the epilogue undoes
//! that. The offsets in the frame are known by now, so the pseudo-instructions are expanded too.
//!
//! The machine layer lays the frame out, and its shrink-wrapping decides on which paths the frame is needed.

use arm_sim::isa::Reg;
use ppjc_ir::Line;
use ppjc_machine::{Allocation, Code, FrameCode, Located, rewrite, shrink_wrap};

use crate::code;
use crate::item::{Action, InFrame, Item, Pseudo};
use crate::processor::Arm;

/// Writes the allocation out as ARM instructions, with its frame. `line` is the line of the function's heading.
pub fn insert(allocation: &Allocation<Arm>, checks_stack: bool, line: Line) -> Code<Arm> {
    let mut code = rewrite(allocation);
    let (bytes, arrays) = (code.frame.bytes() as i32, code.frame.arrays_offset() as i32);
    for block in code.blocks.values_mut() {
        let expanded = |Located { instruction, line }| {
            expand(instruction, arrays).into_iter().map(move |instruction| Located { instruction, line })
        };
        block.code = std::mem::take(&mut block.code).into_iter().flat_map(expanded).collect();
    }
    let link = code::list(&[Reg::LR]);
    let check = code::check_stack(Reg::SP).into_iter().filter(|_| checks_stack);
    let prologue =
        [Action::Push(link).into()].into_iter().chain(code::add(Reg::SP, Reg::SP, -bytes)).chain(check).collect();
    let epilogue = code::add(Reg::SP, Reg::SP, bytes).into_iter().chain([Action::Pop(link).into()]).collect();
    let needs_frame = |item: &Item| matches!(item.action, Action::Call(_)) || item.names(Reg::SP);
    shrink_wrap(&mut code, &FrameCode { prologue, epilogue, line }, needs_frame);
    code
}

/// `arrays` is the distance from the stack pointer to the first local array.
fn expand(item: Item, arrays: i32) -> Vec<Item> {
    let Action::Pseudo(pseudo) = item.action else { return vec![item] };
    match pseudo {
        Pseudo::Constant(dest, value) => code::constant(dest, value),
        Pseudo::ArrayAddress(dest, offset) => code::add(dest, Reg::SP, arrays.wrapping_add(offset)),
        Pseudo::GrowStack(bytes) => code::add(Reg::SP, Reg::SP, -bytes),
        Pseudo::Transfer(direction, size, reg, place) => {
            let offset = match place {
                InFrame::Stack(offset) => offset,
                InFrame::Arrays(offset) => arrays.wrapping_add(offset),
            };
            code::transfer_in_frame(direction, size, reg, Reg::SP, offset)
        }
    }
}
