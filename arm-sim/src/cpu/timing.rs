//! The cycles that an instruction takes on an ARM7TDMI whose memory has no wait states.
//!
//! Its pipeline has three stages, so an instruction that writes PC wastes two cycles while the pipeline fills again.
//! Its multiplier takes one byte in a cycle, and has early termination: it stops when the remaining bytes are only a
//! sign.

use super::registers::Registers;
use crate::isa::{Direction, Op, Operand, Reg, Shift, Size};

/// The cycles of an instruction whose condition fails.
pub const SKIPPED: u64 = 1;
/// The cycles of the slowest instruction, an `LDM` of all sixteen registers.
pub const LONGEST: u64 = 16 + 2 + REFILL;
const REFILL: u64 = 2;

/// The cycles of `op` when its condition holds. An instruction that the ARM7TDMI lacks costs as much as its nearest
/// kin.
#[inline(always)]
pub fn cycles(op: Op, registers: &Registers) -> u64 {
    let refill_if = |writes_pc: bool| if writes_pc { REFILL } else { 0 };
    match op {
        Op::Alu { dest, right, .. } => {
            let shifts_by_register = matches!(right, Operand::Register(_, Shift::ByRegister(..)));
            1 + u64::from(shifts_by_register) + refill_if(dest == Reg::PC)
        }
        Op::Multiply { right, addend, .. } => 1 + u64::from(addend.is_some()) + turns(registers[right], true),
        Op::MultiplySubtract { right, .. } => 2 + turns(registers[right], true),
        Op::MultiplyLong { is_signed, accumulates, right, .. } => {
            2 + u64::from(accumulates) + turns(registers[right], is_signed)
        }
        // This is the slowest `MUL`.
        Op::Divide { .. } => 5,
        Op::Transfer { direction, size, reg, .. } => {
            transfer(direction, if size == Size::Double { 2 } else { 1 }, reg == Reg::PC)
        }
        Op::TransferMany { direction, registers, .. } => {
            transfer(direction, registers.count(), registers.contains(Reg::PC))
        }
        Op::Swap { .. } => 4,
        Op::Branch { .. } | Op::BranchExchange { .. } | Op::CallThumb { .. } | Op::Swi(_) => 1 + REFILL,
        _ => 1,
    }
}

/// A load needs one more cycle than a store, to bring the last word to its register.
#[inline(always)]
fn transfer(direction: Direction, words: u32, has_pc: bool) -> u64 {
    match direction {
        Direction::Store => u64::from(words) + 1,
        Direction::Load => u64::from(words) + 2 + if has_pc { REFILL } else { 0 },
    }
}

/// How many bytes of `multiplier` the multiplier has to look at.
#[inline(always)]
fn turns(multiplier: u32, is_signed: bool) -> u64 {
    let magnitude = if is_signed && (multiplier as i32) < 0 { !multiplier } else { multiplier };
    u64::from((magnitude | 1).ilog2() / 8 + 1)
}

/// Whether the ARM7TDMI lacks `op`, so that its cycles are an estimate.
#[inline(always)]
pub fn is_estimated(op: Op) -> bool {
    matches!(
        op,
        Op::MoveHalf { .. }
            | Op::MultiplySubtract { .. }
            | Op::Divide { .. }
            | Op::Unary { .. }
            | Op::Extend { .. }
            | Op::ExtractField { .. }
            | Op::InsertField { .. }
            | Op::Transfer { size: Size::Double, .. }
            | Op::BranchExchange { links: true, .. }
            | Op::CallThumb { .. }
            | Op::Nop
    )
}
