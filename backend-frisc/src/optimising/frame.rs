//! Lays out the frame. It is set up, and the stack checked, only on the paths that use it, so a recursion's base case
//! costs neither.
//!
//! ```text
//! the arguments that came on the stack    words 0, 1, …
//! the return address
//! local arrays
//! values that lack a register             the other words, from the top
//! arguments for calls                     from SP up
//! ```

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use frisc_sim::isa::{Instruction, Operand, Reg};
use ppjc_ir::Line;

use super::machine::{Block, BlockId, Code, Exit, FrameNeeds};
use crate::code::{self, Entry, Item, Number, Pending};

#[derive(Clone, Copy)]
pub struct Frame {
    pub needs: FrameNeeds,
    /// With the incoming arguments.
    pub words: u32,
}

impl Frame {
    /// From SP to the return address.
    pub fn bytes(self) -> u32 {
        self.arrays_offset() + self.needs.array_bytes
    }

    /// What a call holds of the stack if it keeps only the first `words`.
    pub fn held_bytes(self, words: u32) -> u32 {
        4 + self.needs.array_bytes + 4 * words
    }

    pub fn word_offset(self, word: u32) -> i32 {
        match word.checked_sub(self.needs.incoming) {
            None => (self.bytes() + 4 + 4 * word) as i32,
            Some(below) => (self.arrays_offset() - 4 - 4 * below) as i32,
        }
    }

    fn arrays_offset(self) -> u32 {
        4 * (self.needs.outgoing + self.words - self.needs.incoming)
    }
}

pub fn insert(code: &mut Code, frame: Frame, checks_stack: bool, line: Line) {
    code.map_numbers(|number| match number {
        Number::Pending(Pending::Array(offset)) => Number::Literal(frame.arrays_offset() as i32 + offset),
        Number::Pending(Pending::Word(word)) => Number::Literal(frame.word_offset(word)),
        Number::Pending(Pending::Recursion(call)) => Number::Function(call.callee),
        known => known,
    });
    let (blocks, bytes) = (&mut code.blocks, frame.bytes());
    // A path that has no frame should not get one just to share a short return.
    for id in blocks.keys() {
        if let Exit::Jump(target) = blocks[id].exit
            && let Block { code, exit: Exit::Return, line, .. } = &blocks[target]
            && code.len() <= 2
            && code.iter().all(|entry| matches!(entry.item, Item::Instruction(_)))
            && blocks[id].code.iter().chain(code).all(|entry| !needs_frame(entry.item, checks_stack))
        {
            let (code, line) = (code.clone(), *line);
            blocks[id].code.extend(code);
            (blocks[id].exit, blocks[id].line) = (Exit::Return, line);
        }
    }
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
        match block.exit {
            Exit::Return if has_frame[id] => {
                block.code.extend(code::grow_stack(-(bytes as i32)).map(|epilogue| Item::from(epilogue).on(block.line)))
            }
            Exit::Jump(target) if !has_frame[id] && has_frame[target] => block.code.extend(&prologue),
            Exit::Branch(..) | Exit::Table(..) if !has_frame[id] => {
                let targets: BTreeSet<_> = block.exit.targets().iter().copied().collect();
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
