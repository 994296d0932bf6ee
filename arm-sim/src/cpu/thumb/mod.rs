//! Thumb state, in which instructions are of 16 or 32 bits.
//!
//! No program here means to enter it, but a return to an odd address does. The processor then reads zeroed memory, or
//! the program's own ARM code, as Thumb, and the course takes whatever that leaves in R6. To follow it, each
//! instruction is translated to its ARM equivalent, as the ARM7TDMI's decoder does, and executed as that.

mod action;
mod narrow;
mod wide;

use action::{Action, Source};
use narrow::Narrow;
use wide::Wide;

use super::alu::Shifted;
use super::fault::{FaultKind, Status};
use super::unbuilt::Refusal;
use super::{Cpu, block};
use crate::isa::{Direction, Indexing, Reg, Width};

/// A halfword from this one up is the first of two.
const FIRST_WIDE: u32 = 0xE800;

impl Cpu {
    /// As `advance`, for Thumb state. Its cycles only serve the limit, so each instruction counts as one.
    pub(super) fn advance_thumb(&mut self, max_cycles: Option<u64>) -> Result<Status, FaultKind> {
        if let Some(limit) = max_cycles.filter(|&limit| self.counts.cycles >= limit) {
            return Err(FaultKind::CycleLimit { limit });
        }
        let pc = self.pc;
        let fetch = |target| self.fetch(target, Width::Half).ok_or(FaultKind::PcOutsideMemory { target });
        let (word, length, action) = match fetch(pc)? {
            half @ ..FIRST_WIDE => (half, 2, Narrow { half, pc }.translate()),
            first => {
                let word = first << 16 | fetch(pc + 2)?;
                (word, 4, Wide { word, pc }.translate())
            }
        };
        self.next_pc = pc + length;
        let action = action.map_err(|refusal| refusal.of_word(word))?;
        let status = self.execute_thumb(action).map_err(|refusal| refusal.of_word(word))?;
        self.counts.instructions += 1;
        self.counts.cycles += 1;
        self.old_code.take_if(|old| is_last_of_block(action) || !old.has(self.next_pc, Width::Half));
        self.go_to(self.next_pc);
        Ok(status)
    }

    fn execute_thumb(&mut self, action: Action) -> Result<Status, Refusal> {
        match action {
            Action::Arm(op) => return self.execute(op),
            Action::Alu { op, sets_flags, dest, left, right, inverts } => {
                let Shifted { value, carry } = match right {
                    Source::Operand(operand) => self.registers.operand(operand),
                    Source::Constant { value, is_rotated: true } => Shifted { value, carry: value >> 31 != 0 },
                    Source::Constant { value, is_rotated: false } => Shifted::unchanged(value, self.registers.flags),
                };
                let right = Shifted { value: if inverts { !value } else { value }, carry };
                self.process_data(op, sets_flags, dest, self.registers[left], right)?;
            }
            Action::BranchIf { cond, offset } => self.branch_if(self.holds(cond), offset),
            Action::BranchOnZero { reg, if_zero, offset } => {
                self.branch_if((self.registers[reg] == 0) == if_zero, offset)
            }
            Action::CallArm { target } => {
                self.link_if(true);
                self.put_exchanging(Reg::PC, target);
            }
            Action::BranchByTable { width, base, index } => {
                let entry = self.registers[base].wrapping_add(self.registers[index].wrapping_mul(width as u32));
                self.branch_if(true, 2 * self.load(entry, width)? as i32);
            }
            Action::TransferPair { direction, first, second, address } => {
                self.transfer_pair(direction, [first, second], address)?;
            }
        }
        Ok(Status::Running)
    }

    fn branch_if(&mut self, is_taken: bool, offset: i32) {
        if is_taken {
            self.next_pc = self.registers[Reg::PC].wrapping_add_signed(offset);
        }
    }
}

fn is_last_of_block(action: Action) -> bool {
    match action {
        Action::Arm(op) => block::is_last(op),
        Action::Alu { op, dest, .. } => dest == Reg::PC && !op.compares(),
        Action::TransferPair { direction, first, second, address } => {
            direction == Direction::Load && [first, second].contains(&Reg::PC)
                || address.base == Reg::PC && address.indexing != Indexing::Offset
        }
        Action::BranchIf { .. } | Action::BranchOnZero { .. } => true,
        Action::CallArm { .. } | Action::BranchByTable { .. } => true,
    }
}
