//! Drops a block's closing comparison with 0 when the instruction that computed the value has left the same flags.

use frisc_sim::isa::{AluOp, Cond, Instruction};

use super::machine::{Block, Exit};
use crate::code::{Item, immediate};

pub fn reuse_flags(block: &mut Block) {
    let Exit::Branch(cond, _) = &mut block.exit else { return };
    // Moves, loads and stores leave the flags alone, and all else ends the search.
    let is_transparent = |item: Item| {
        matches!(item, Item::Instruction(Instruction::Move(..) | Instruction::Load(..) | Instruction::Store(..)))
    };
    let last_before = |end: usize| block.code[..end].iter().rposition(|entry| !is_transparent(entry.item));
    let Some((compare, source)) =
        last_before(block.code.len()).and_then(|compare| Some((compare, last_before(compare)?)))
    else {
        return;
    };
    let Item::Instruction(Instruction::Alu(op, _, _, value)) = block.code[source].item else { return };
    let overwrites =
        |item: Item| matches!(item, Item::Instruction(instruction) if instruction.destination() == Some(value));
    if block.code[compare].item != Instruction::Cmp(value, immediate(0)).into()
        || block.code[source + 1..compare].iter().any(|entry| overwrites(entry.item))
    {
        return;
    }
    // After an addition V may be set, though the result is compared as it is.
    *cond = match (*cond, matches!(op, AluOp::Add | AluOp::Sub)) {
        (Cond::Eq | Cond::Ne, _) | (_, false) => *cond,
        (Cond::Slt, true) => Cond::Negative,
        (Cond::Sge, true) => Cond::NotNegative,
        _ => return,
    };
    block.code.remove(compare);
}
