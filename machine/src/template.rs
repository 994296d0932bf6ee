//! Templates, which are the instructions of a function before register allocation.
//!
//! A template is one or more of the processor's instructions that the allocator never separates, with a list of the
//! virtual registers that they read and write. Inside those instructions, register `n` stands for operand `n` of the
//! list. So one type of instruction serves both before and after allocation.
//!
//! A template acts in four phases: its early writes, its reads, the loss of the registers that it clobbers, and its
//! other writes. No two of its results share a register.

use cranelift_entity::entity_impl;
use ppjc_ir::Line;
use smallvec::SmallVec;

use crate::frame::Slot;
use crate::processor::Processor;
use crate::registers::{Register, RegisterSet};

/// A virtual register. As in SSA form, it is written by one template, or is a parameter of one block, or is a constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Virtual(u32);
entity_impl!(Virtual, "t");

/// The position of an operand in its template's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OperandIndex(pub u8);

impl OperandIndex {
    pub fn index(self) -> usize {
        self.0.into()
    }

    /// The register that stands for this operand in the template's instructions.
    pub fn stand_in(self) -> Register {
        Register::new(self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Read,
    /// The result is written after all reads, so it may take the register of an operand that is read.
    Write,
    /// The result may be written before the reads are done, so it shares a register with none of them, except for one
    /// to which it is tied. GCC calls this an early clobber.
    EarlyWrite,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    Any,
    /// The operand must be in this register, as the arguments and the result of a call must.
    Fixed(Register),
    /// The result must be in the register of this read, to which no other result is tied. A conditional instruction
    /// ties its result to the value that it may leave in place, and write-back ties the new address to the old. The
    /// value that is read may still be live afterwards.
    Tied(OperandIndex),
    /// The result must not be in the register of this read, but may share with the other reads.
    DifferentFrom(OperandIndex),
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub value: Virtual,
    pub role: Role,
    /// A read is only ever `Any` or `Fixed`.
    pub constraint: Constraint,
}

impl Operand {
    pub fn is_read(&self) -> bool {
        self.role == Role::Read
    }

    pub fn fixed(&self) -> Option<Register> {
        if let Constraint::Fixed(register) = self.constraint { Some(register) } else { None }
    }
}

#[derive(Clone)]
pub enum Body<P: Processor> {
    Instructions(SmallVec<[P::Instruction; 1]>),
    /// Copies the second operand to the first. The copy vanishes if both get one register.
    Copy,
    /// Names the arguments that arrive in registers, as results with fixed registers. This template has no
    /// instructions, and is the first of the function.
    Parameters,
    /// Loads the argument that arrived on the stack in this slot. Only the entry block has such templates.
    StackParameter(Slot),
}

/// What is known about a call that may come back to the calling function. Such a call clobbers every register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recursion {
    /// How many of the call's arguments go on the stack.
    pub stack_arguments: u32,
    /// The bytes of stack that the caller holds during the call at `-O0`.
    pub allowance: u32,
}

/// A template must not have more operands than the processor has registers, unless all of them are fixed.
#[derive(Clone)]
pub struct Template<P: Processor> {
    pub body: Body<P>,
    pub operands: SmallVec<[Operand; 3]>,
    /// The registers whose contents the template destroys, as a call does.
    pub clobbers: RegisterSet,
    /// Whether the template may be dropped if nothing reads its results.
    pub is_pure: bool,
    pub recursion: Option<Recursion>,
    pub line: Line,
}

impl<P: Processor> Template<P> {
    /// Lists the operands that are read, each with its position.
    pub fn reads(&self) -> impl Iterator<Item = (usize, &Operand)> {
        self.operands.iter().enumerate().filter(|(_, operand)| operand.is_read())
    }

    /// Lists the operands that are written, each with its position.
    pub fn writes(&self) -> impl Iterator<Item = (usize, &Operand)> {
        self.operands.iter().enumerate().filter(|(_, operand)| !operand.is_read())
    }
}
