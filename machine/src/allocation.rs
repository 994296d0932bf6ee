//! The result of register allocation: a register for each operand, and the moves that go between the templates.
//!
//! The virtual code is kept unchanged beside these decisions, so that the checker can compare the two.

use cranelift_entity::PrimaryMap;
use ppjc_ir::Line;
use smallvec::SmallVec;

use crate::blocks::BlockId;
use crate::frame::Frame;
use crate::place::Move;
use crate::processor::Processor;
use crate::registers::{Register, RegisterSet};
use crate::virtual_code::VirtualCode;

/// The register of each operand of a template, in the order of the operands.
pub type Assignment = SmallVec<[Register; 8]>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// A copy, a spill, a reload or the making of a constant. It reads or writes a register.
    Move(Move, Line),
    /// The block's template at `index`.
    Template { index: usize, registers: Assignment, packing: Option<Packing> },
}

/// Says that a recursive call gives up the lower part of the frame until it returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packing {
    /// Only this many slots, counted from the first, survive the call.
    pub kept_slots: u32,
    /// The call's stack arguments are moved up through this register.
    pub scratch: Register,
}

#[derive(Clone)]
pub struct Allocation<P: Processor> {
    pub code: VirtualCode<P>,
    pub steps: PrimaryMap<BlockId, Vec<Step>>,
    /// The number of slots, including those of the incoming arguments.
    pub slots: u32,
    /// The registers that a call of this function may change.
    pub clobbers: RegisterSet,
    /// Frame packing has found a recursive call that holds more stack than it does at `-O0`.
    pub exceeds_allowance: bool,
}

impl<P: Processor> Allocation<P> {
    pub fn frame(&self) -> Frame {
        Frame { needs: self.code.frame, slots: self.slots }
    }
}
