//! Predication replaces a branch around a few instructions by giving those instructions its condition.
//!
//! ```text
//! CMP R0, R1;  BGE else;  SUB R1, R1, R0;  B end          CMP R0, R1
//! else: SUB R0, R0, R1                              =>    SUBLT R1, R1, R0
//! end:                                                    SUBGE R0, R0, R1
//! ```
//!
//! A taken jump costs three cycles, and an instruction whose condition fails costs one. It is safe because such an
//! instruction does nothing, even a load from a bad address, and because no instruction that is moved sets the flags.
//! The two blocks that a branch leads to are called its arms.

use arm_sim::isa::Cond;
use cranelift_entity::SecondaryMap;
use ppjc_machine::{Block, BlockId, Code, Exit, Located};

use crate::code;
use crate::processor::Arm;

/// If both ways are equally likely, predication is no slower than the jumps for up to this many instructions.
const MAX_ONE_ARM: usize = 4;
const MAX_BOTH_ARMS: usize = 7;
/// The cycles that are saved where a conditional jump can go straight to its goal.
const SAVED_JUMP: f32 = 2.0;

pub fn predicate(code: &mut Code<Arm>) {
    let ways_in = code.count_ways_in();
    for id in code.blocks.keys().rev() {
        let Exit::Branch(cond, arms) = code.blocks[id].exit else { continue };
        let [yes, no] = arms.map(|arm| &code.blocks[arm]);
        let limit = if yes.code.is_empty() || no.code.is_empty() { MAX_ONE_ARM } else { MAX_BOTH_ARMS };
        let conds = [cond, code::opposite(cond)];
        if is_predicable(yes)
            && is_predicable(no)
            && onward(code, yes) == onward(code, no)
            && yes.code.len() + no.code.len() <= limit
        {
            let exit = onward(code, yes);
            arms.into_iter().zip(conds).for_each(|(arm, cond)| take_in(code, id, arm, cond));
            code.blocks[id].exit = exit;
        } else if pays_alone(yes, no, &ways_in) {
            take_in(code, id, arms[0], conds[0]);
        } else if pays_alone(no, yes, &ways_in) {
            take_in(code, id, arms[1], conds[1]);
        }
    }
}

fn is_predicable(arm: &Block<Arm>) -> bool {
    matches!(arm.exit, Exit::Jump(_) | Exit::Return)
        && arm.instructions().all(|item| item.cond == Cond::Always && item.is_plain())
}

/// Where control goes after an arm, past an empty block.
fn onward(code: &Code<Arm>, arm: &Block<Arm>) -> Exit<Cond> {
    match arm.exit {
        Exit::Jump(next)
            if let Block { code, exit: exit @ (Exit::Jump(_) | Exit::Return), .. } = &code.blocks[next]
                && code.is_empty() =>
        {
            exit.clone()
        }
        ref exit => exit.clone(),
    }
}

/// An arm that would end in a jump or a return can be emptied by itself. The other way then pays for its instructions.
fn pays_alone(arm: &Block<Arm>, other: &Block<Arm>, ways_in: &SecondaryMap<BlockId, u32>) -> bool {
    let leaves = arm.exit.targets().iter().all(|&target| ways_in[target] > 1);
    let length = arm.code.len();
    leaves
        && (1..=MAX_ONE_ARM).contains(&length)
        && is_predicable(arm)
        && length as f32 * other.frequency <= SAVED_JUMP * arm.frequency
}

/// Moves an arm's instructions to the end of the block that branches to it, which is its only way in.
fn take_in(code: &mut Code<Arm>, id: BlockId, arm: BlockId, cond: Cond) {
    let moved = std::mem::take(&mut code.blocks[arm].code).into_iter();
    code.blocks[id]
        .code
        .extend(moved.map(|Located { instruction, line }| Located { instruction: instruction.when(cond), line }));
}
