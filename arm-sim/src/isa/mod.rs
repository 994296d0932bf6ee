//! ARM's instructions: what they are made of, how they become words and text, and how words become them again.

mod decode;
mod display;
mod encode;
mod instruction;
mod operands;

pub use instruction::{AluOp, Instruction, Op, UnaryOp};
pub use operands::{
    Address, BlockOrder, Cond, Direction, Immediate, Indexing, Offset, Operand, Reg, RegSet, Shift, ShiftKind, Size,
    StatusRegister, Width,
};
