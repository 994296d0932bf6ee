//! A peephole optimisation that drops a block's closing comparison with 0, when the instruction that computed the value
//! has already set the flags.
//!
//! ```text
//! SUB R0, 1, R0;  CMP R0, 0;  JP_NE loop    =>    SUB R0, 1, R0;  JP_NE loop
//! ```
//!
//! Every arithmetic instruction sets Z and N from its result, as that comparison would. But an addition or a
//! subtraction may also set V, so after those two only the conditions that can do without V are kept.

use frisc_sim::isa::{AluOp, Cond, Instruction};
use ppjc_machine::{Block, Code, Exit};

use crate::code::{Item, immediate};
use crate::processor::Frisc;

pub fn reuse_flags(code: &mut Code<Frisc>) {
    code.blocks.values_mut().for_each(reuse_flags_in_block);
}

fn reuse_flags_in_block(block: &mut Block<Frisc>) {
    let Exit::Branch(cond, _) = &mut block.exit else { return };
    let keeps_flags = |item: Item| {
        matches!(item, Item::Instruction(Instruction::Move(..) | Instruction::Load(..) | Instruction::Store(..)))
    };
    let last_before = |end: usize| block.code[..end].iter().rposition(|located| !keeps_flags(located.instruction));
    let Some(compare) = last_before(block.code.len()) else { return };
    let Some(source) = last_before(compare) else { return };
    let Item::Instruction(Instruction::Alu(op, _, _, value)) = block.code[source].instruction else { return };
    let overwrites =
        |item: Item| matches!(item, Item::Instruction(instruction) if instruction.destination() == Some(value));
    if block.code[compare].instruction != Instruction::Cmp(value, immediate(0)).into()
        || block.code[source + 1..compare].iter().any(|located| overwrites(located.instruction))
    {
        return;
    }
    *cond = match (*cond, matches!(op, AluOp::Add | AluOp::Adc | AluOp::Sub)) {
        (Cond::Eq | Cond::Ne, _) | (_, false) => *cond,
        (Cond::Slt, true) => Cond::Negative,
        (Cond::Sge, true) => Cond::NotNegative,
        _ => return,
    };
    block.code.remove(compare);
}
