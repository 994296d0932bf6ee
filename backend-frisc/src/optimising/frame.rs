//! Inserts FRISC's frame: the prologue moves SP down and may check for stack overflow, and the epilogue moves it back.
//!
//! The machine layer lays the frame out, and its shrink-wrapping decides on which paths the two are needed.

use frisc_sim::isa::{Instruction, Operand, Reg};
use ppjc_ir::Line;
use ppjc_machine::{Allocation, Code, FrameCode, rewrite, shrink_wrap};

use crate::code::{self, Item, Number};
use crate::processor::Frisc;

/// Writes the allocation out as FRISC instructions, with its frame. `line` is the line of the function's heading.
pub fn insert(allocation: &Allocation<Frisc>, checks_stack: bool, line: Line) -> Code<Frisc> {
    let mut code = rewrite(allocation);
    let (bytes, arrays) = (code.frame.bytes() as i32, code.frame.arrays_offset() as i32);
    for located in code.blocks.values_mut().flat_map(|block| &mut block.code) {
        if let Item::Instruction(instruction) = &mut located.instruction {
            *instruction = instruction.map(|number| match number {
                Number::InArrays(offset) => Number::Literal(arrays + offset),
                known => known,
            });
        }
    }
    let check = code::check_stack(Reg::SP).into_iter().filter(|_| checks_stack);
    let prologue = code::grow_stack(bytes).map(Item::from).into_iter().chain(check).collect();
    let epilogue = code::grow_stack(-bytes).map(Item::from).into_iter().collect();
    shrink_wrap(&mut code, &FrameCode { prologue, epilogue, line }, |&item| needs_frame(item, checks_stack));
    code
}

/// An instruction needs the frame if it names SP. So does a call that must come after the check of the stack.
fn needs_frame(item: Item, checks_stack: bool) -> bool {
    let Item::Instruction(mut instruction) = item else { return false };
    (checks_stack && matches!(instruction, Instruction::Call(_, Operand::Imm(_))))
        || instruction.registers_mut().any(|reg| *reg == Reg::SP)
}
