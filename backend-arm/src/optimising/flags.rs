//! Drops a comparison whose answer is in the flags already, or can be had from the instruction that computed the value.
//!
//! ```text
//! SUB R0, R0, #1;  CMP R0, #0;  BNE loop           =>    SUBS R0, R0, #1;  BNE loop
//! CMP R0, R1;  BEQ same;  CMP R0, R1;  BLT less    =>    CMP R0, R1;  BEQ same;  BLT less
//! ```
//!
//! With the suffix `S` an instruction sets Z and N from its result, as a comparison with 0 would. But it may leave V
//! set, which that comparison never does. So `LT` and `GE` become `MI` and `PL`, which read only N, and `GT` and `LE`
//! keep their comparison.

use arm_sim::isa::{AluOp, Cond, Op, Reg};
use ppjc_machine::{Block, Code, Exit};

use crate::code;
use crate::item::Item;
use crate::processor::Arm;

pub fn reuse(code: &mut Code<Arm>) {
    // A block that a branch leads to has no other way in, so it starts with the flags of that branch.
    for id in code.blocks.keys().rev() {
        let block = &code.blocks[id];
        if let (&Exit::Branch(_, targets), Some(index)) = (&block.exit, closing_test(block)) {
            let test = block.code[index].instruction;
            if block.instructions().skip(index + 1).all(|&item| keeps_operands(item, test)) {
                targets.into_iter().for_each(|target| drop_repeated_test(&mut code.blocks[target], test));
            }
        }
    }
    // This changes what the flags say besides the branch's own condition, so no later block may count on them.
    let has_own_flags = |block: &Block<Arm>| !matches!(block.exit, Exit::Branch(..)) || closing_test(block).is_some();
    for id in code.blocks.keys() {
        if code.blocks[id].exit.targets().iter().all(|&target| has_own_flags(&code.blocks[target])) {
            set_flags_early(&mut code.blocks[id]);
        }
    }
}

/// Whether an item neither reads nor changes the flags.
fn ignores_flags(item: Item) -> bool {
    item.cond == Cond::Always && item.is_plain()
}

/// The position of the comparison that the block's branch tests, if nothing else reads its flags.
fn closing_test(block: &Block<Arm>) -> Option<usize> {
    let index = block.code.iter().rposition(|located| !ignores_flags(located.instruction))?;
    matches!(block.code[index].instruction.op()?, Op::Alu { sets_flags: true, .. }).then_some(index)
}

fn keeps_operands(item: Item, test: Item) -> bool {
    Reg::all().all(|reg| !(test.names(reg) && item.writes(reg)))
}

fn drop_repeated_test(block: &mut Block<Arm>, test: Item) {
    if let (Exit::Branch(..), Some(index)) = (&block.exit, closing_test(block))
        && block.code[index].instruction == test
        && block.instructions().take(index).all(|&item| ignores_flags(item) && keeps_operands(item, test))
    {
        block.code.remove(index);
    }
}

fn set_flags_early(block: &mut Block<Arm>) -> Option<()> {
    let (&Exit::Branch(cond, targets), Some(index)) = (&block.exit, closing_test(block)) else { return None };
    let Op::Alu { op: AluOp::Cmp, left: value, right, .. } = block.code[index].instruction.op()? else { return None };
    let cond = match cond {
        _ if right != code::byte(0) => return None,
        Cond::Eq | Cond::Ne => cond,
        Cond::Lt => Cond::Mi,
        Cond::Ge => Cond::Pl,
        _ => return None,
    };
    let source = block.code[..index]
        .iter_mut()
        .map(|located| &mut located.instruction)
        .rfind(|item| !ignores_flags(**item) || item.writes(value))?;
    let Op::Alu { op, sets_flags: false, dest, left, right } = source.op()? else { return None };
    *source = Op::Alu { op, sets_flags: true, dest, left, right }.into();
    block.code.remove(index);
    block.exit = Exit::Branch(cond, targets);
    Some(())
}
