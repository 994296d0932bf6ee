//! When self-modifying code takes effect.
//!
//! The course's simulator works by dynamic binary translation. It translates a block of instructions, up to the first
//! that may jump or to the end of the page, and then runs the translation. So a store to a later instruction of the
//! running block changes memory, and yet the old instruction runs this once. A stack that grows into the program makes
//! just such stores, and so they are modelled here: the page is copied before the store, and instructions are fetched
//! from that copy until the block ends.
//!
//! It also chains blocks: once a branch has been taken, its translation jumps straight to that of its target. A block
//! that is chained to itself stays so when it is overwritten, and the old code then runs until it leaves the loop. So
//! the simplest endless recursion survives its own stack, and ends only at the bottom of memory.
//!
//! Chains between two blocks are not modelled. Through one, the course's simulator can enter the old code of a block
//! that has just been overwritten.

use std::sync::Arc;

use super::memory::{Memory, PAGE};
use super::unbuilt::{self, Refusal};
use crate::isa::{Direction, Indexing, Instruction, Op, Reg, Size, Width};

/// A page as it was when the running block began.
#[derive(Clone)]
pub struct OldCode {
    page: u32,
    bytes: Arc<[u8]>,
}

impl OldCode {
    /// `None` if a store to `address` cannot change the block that `pc` is in.
    pub fn before_store(memory: &Memory, pc: u32, address: u32, width: Width) -> Option<OldCode> {
        let page = pc / PAGE * PAGE;
        (address < page + PAGE && page < address + width as u32)
            .then(|| OldCode { page, bytes: memory.bytes(page, PAGE).into() })
    }

    pub fn has(&self, address: u32, width: Width) -> bool {
        self.read(address, width).is_some()
    }

    pub fn read(&self, address: u32, width: Width) -> Option<u32> {
        let bytes = self.bytes.get(address.checked_sub(self.page)? as usize..)?.get(..width as usize)?;
        Some(bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    /// Whether the code from `start` to the branch at `last` is one block, and memory no longer holds it.
    pub fn is_overwritten_block(&self, memory: &Memory, start: u32, last: u32) -> bool {
        let old = |address| self.read(address, Width::Word);
        (start..last).step_by(4).all(|address| old(address).is_some_and(|word| !is_ended_by(word)))
            && (start..=last).step_by(4).any(|address| old(address) != memory.read(address, Width::Word))
    }
}

/// What the last taken branches say about a block that is chained to itself.
#[derive(Clone, Copy, Default)]
pub struct Chain {
    last_target: Option<u32>,
    /// The branch that has gone back to the start of its own block.
    looping_branch: Option<u32>,
}

impl Chain {
    #[inline(always)]
    pub fn note_branch(&mut self, address: u32, target: u32) {
        self.looping_branch = (self.last_target == Some(target)).then_some(address);
        self.last_target = Some(target);
    }

    /// An overwritten block is translated anew, and the new one starts with no chain.
    pub fn cut(&mut self) {
        self.looping_branch = None;
    }

    pub fn loops_at(self, address: u32) -> bool {
        self.looping_branch == Some(address)
    }
}

/// Whether this word of ARM state is the last of its block. It does not matter whether its condition holds.
pub fn is_ended_by(word: u32) -> bool {
    match Instruction::decode(word) {
        Some(instruction) => is_last(instruction.op),
        None => matches!(unbuilt::unknown(word), Refusal::Undefined),
    }
}

/// Whether `op` may jump, raise an exception, or change how the instructions after it are translated.
pub fn is_last(op: Op) -> bool {
    match op {
        Op::Alu { dest, .. }
        | Op::MoveHalf { dest, .. }
        | Op::Multiply { dest, .. }
        | Op::MultiplySubtract { dest, .. }
        | Op::Divide { dest, .. }
        | Op::Unary { dest, .. }
        | Op::Extend { dest, .. }
        | Op::ExtractField { dest, .. }
        | Op::InsertField { dest, .. }
        | Op::Swap { dest, .. }
        | Op::ReadStatus { dest, .. } => dest == Reg::PC,
        Op::MultiplyLong { low, high, .. } => low == Reg::PC || high == Reg::PC,
        Op::Transfer { direction, size, reg, address } => {
            let last = if size == Size::Double { Reg::LR } else { Reg::PC };
            direction == Direction::Load && reg == last
                || address.base == Reg::PC && address.indexing != Indexing::Offset
        }
        Op::TransferMany { direction, base, registers, writes_back, has_caret, .. } => {
            let is_undefined = writes_back && (has_caret || registers.contains(base));
            direction == Direction::Load && (registers.contains(Reg::PC) || is_undefined)
        }
        Op::Branch { .. } | Op::BranchExchange { .. } | Op::CallThumb { .. } => true,
        Op::WriteStatus { .. } | Op::Swi(_) | Op::Breakpoint(_) | Op::Coprocessor(_) => true,
        Op::Nop => false,
    }
}
