//! Sets up the frame, and checks the stack, only on the paths that use it. A recursion's base case then costs neither.

use cranelift_entity::SecondaryMap;
use frisc_sim::isa::{Instruction, Operand, Reg};
use ppjc_ir::Line;

use super::machine::{BlockId, Code, Exit};
use crate::code::{self, Entry, Item, Number};

pub fn insert(code: &mut Code, bytes: u32, checks_stack: bool, line: Line) {
    let blocks = &mut code.blocks;
    // Once there, the frame stays until the return.
    let mut has_frame = SecondaryMap::<BlockId, bool>::new();
    let mut pending: Vec<_> =
        blocks.keys().filter(|&id| blocks[id].code.iter().any(|entry| needs_frame(entry.item, checks_stack))).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut has_frame[id], true) {
            pending.extend(blocks[id].exit.targets());
        }
    }

    let check = code::check_stack(Reg::SP).into_iter().filter(|_| checks_stack);
    let prologue: Vec<Entry> =
        code::grow_stack(bytes as i32).map(Item::from).into_iter().chain(check).map(|item| item.on(line)).collect();
    let mut starts = Vec::from_iter(has_frame[BlockId::ENTRY].then_some(BlockId::ENTRY));
    for (id, block) in blocks.iter_mut() {
        for entry in &mut block.code {
            if let Item::Instruction(Instruction::Load(_, _, address)) = &mut entry.item
                && let Number::Argument(index) = address.offset
            {
                address.offset = Number::Literal((bytes + 4 + 4 * index) as i32);
            }
        }
        match block.exit {
            Exit::Return if has_frame[id] => {
                block.code.extend(code::grow_stack(-(bytes as i32)).map(|epilogue| Item::from(epilogue).on(block.line)))
            }
            Exit::Jump(target) if !has_frame[id] && has_frame[target] => block.code.extend(&prologue),
            Exit::Branch(_, targets) if !has_frame[id] => {
                starts.extend(targets.into_iter().filter(|&target| has_frame[target]))
            }
            _ => {}
        }
    }
    for id in starts {
        blocks[id].code.splice(..0, prologue.iter().copied());
    }
}

fn needs_frame(item: Item, checks_stack: bool) -> bool {
    let Item::Instruction(mut instruction) = item else { return false };
    (checks_stack && matches!(instruction, Instruction::Call(_, Operand::Imm(_))))
        || instruction.registers_mut().any(|reg| *reg == Reg::SP)
}
