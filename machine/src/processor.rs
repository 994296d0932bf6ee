//! All that this crate knows about a processor.

use std::fmt::Debug;

use crate::registers::{Register, RegisterSet};

/// A back end implements this trait for a type that has no fields.
///
/// The allocator may put a copy, a store or a load between a comparison and the instruction that tests its flags. So
/// [`copy`](Processor::copy), [`store`](Processor::store), [`load`](Processor::load) and the instructions that make
/// constants must leave the flags alone.
pub trait Processor: Copy {
    /// One instruction, or anything else that the back end lists among its instructions, such as a label.
    type Instruction: Clone;
    /// The condition on the flags under which a branch is taken.
    type Condition: Copy + Eq + Debug;

    /// The registers that the allocator may use, in the order in which it should try them.
    const PREFERENCE: &'static [Register];
    /// The same registers as a set. A back end does not define this.
    const ALLOCATABLE: RegisterSet = RegisterSet::of(Self::PREFERENCE);
    /// How much longer a conditional jump takes when it is taken, as a fraction of an unconditional jump's time.
    const TAKEN_PENALTY: f32;

    fn copy(from: Register, to: Register) -> Self::Instruction;

    /// Stores a word `offset` bytes above the stack pointer. No allocatable register may change.
    fn store(from: Register, offset: i32) -> Self::Instruction;

    /// Loads the word `offset` bytes above the stack pointer. No other allocatable register may change.
    fn load(offset: i32, to: Register) -> Self::Instruction;

    /// Moves the stack pointer down by `bytes`, or up for a negative number. This may change the flags.
    fn grow_stack(bytes: i32) -> Self::Instruction;

    /// Replaces each register of a template's instruction that stands for an operand. The stack pointer, and any other
    /// register that is not allocatable, stands for itself.
    fn rename(instruction: &Self::Instruction, new: impl Fn(Register) -> Register) -> Self::Instruction;

    /// Writes an instruction for a person to read, asking `name` for the registers that `rename` would replace.
    fn text(instruction: &Self::Instruction, name: impl Fn(Register) -> String) -> String;

    fn kind(instruction: &Self::Instruction) -> Kind;

    /// Gives the condition that holds exactly when `condition` does not.
    fn opposite(condition: Self::Condition) -> Self::Condition;
}

/// What the steps that duplicate short blocks must know about an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Ordinary,
    /// The instruction may stop the program with a fault.
    Trap,
    /// The instruction must not be duplicated, because it is a label or depends on its own address.
    Pinned,
}
