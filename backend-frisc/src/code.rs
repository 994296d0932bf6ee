//! The form in which every level hands a function's code to `emit`: FRISC instructions whose numbers may still be
//! names, such as labels and globals. The short sequences of instructions that all levels use are written here too.

use frisc_sim::isa::{Address, AluOp, Cond, Instruction, Operand, Reg, ReturnKind, Width};
use ppjc_ir::{FunctionId, GlobalId, Scalar};
pub use ppjc_machine::Label;
pub use ppjc_machine::program::Trap;

use crate::helpers::Helper;

/// The number in an instruction, or a name that `emit` or the assembler will turn into one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Literal(i32),
    Label(Label),
    Function(FunctionId),
    Helper(Helper),
    Global(GlobalId),
    /// The address that is this many bytes into a global. FRISCjs cannot add to a label, so it is written as a number.
    Within(GlobalId, i32),
    /// The address of a word that holds this value, which is too large for an instruction.
    Pooled(i32),
    /// The lowest address that a checked frame may reach.
    StackLimit,
    /// The offset from SP of this byte of the local arrays. It becomes a literal when the frame is laid out.
    InArrays(i32),
}

pub type Instr = Instruction<Number>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Label(Label),
    Instruction(Instr),
    /// A `HALT` that stops the program with a fault if the condition holds.
    Trap(Cond, Trap),
}

impl From<Instr> for Item {
    fn from(instruction: Instr) -> Item {
        Item::Instruction(instruction)
    }
}

pub const RETURN: Instr = Instruction::Ret(Cond::Always, ReturnKind::Subroutine);

pub fn immediate(value: i32) -> Operand<Number> {
    Operand::Imm(Number::Literal(value))
}

pub fn at(base: Reg, offset: i32) -> Address<Number> {
    Address { base: Some(base), offset: Number::Literal(offset) }
}

pub fn jump(cond: Cond, label: Label) -> Instr {
    Instruction::Jp(cond, Operand::Imm(Number::Label(label)))
}

pub fn call(target: Number) -> Instr {
    Instruction::Call(Cond::Always, Operand::Imm(target))
}

pub fn width(scalar: Scalar) -> Width {
    if scalar == Scalar::Int { Width::Word } else { Width::Byte }
}

/// Puts any 32-bit value in `dest`, leaving the flags alone.
pub fn constant(value: i32, dest: Reg) -> Instr {
    if frisc_sim::isa::fits_immediate(value) {
        Instruction::Move(immediate(value), dest)
    } else {
        Instruction::Load(Width::Word, dest, Address { base: None, offset: Number::Pooled(value) })
    }
}

/// Moves SP down by `bytes`, or up for a negative number.
pub fn grow_stack(bytes: i32) -> Option<Instr> {
    let op = if bytes > 0 { AluOp::Sub } else { AluOp::Add };
    (bytes != 0).then(|| Instruction::Alu(op, Reg::SP, immediate(bytes.abs()), Reg::SP))
}

/// Faults if the address in `lowest` is below the stack's limit. It may have wrapped below 0, so the test is signed.
pub fn check_stack(lowest: Reg) -> [Item; 2] {
    [Instruction::Cmp(lowest, Operand::Imm(Number::StackLimit)).into(), Item::Trap(Cond::Slt, Trap::StackOverflow)]
}

/// Zeroes `bytes` from `offset` above `base`, in a loop that uses two more registers and one label.
pub fn zero_loop(base: Reg, offset: Number, bytes: i32, [zero, pointer]: [Reg; 2], top: Label) -> [Item; 7] {
    [
        constant(0, zero).into(),
        Instruction::Alu(AluOp::Add, base, immediate(bytes), pointer).into(),
        Item::Label(top),
        Instruction::Alu(AluOp::Sub, pointer, immediate(4), pointer).into(),
        Instruction::Store(Width::Word, zero, Address { base: Some(pointer), offset }).into(),
        Instruction::Cmp(pointer, Operand::Reg(base)).into(),
        jump(Cond::Ne, top).into(),
    ]
}

/// Gives the condition under which a signed comparison holds after `CMP`.
pub fn signed(comparison: ppjc_ir::Comparison) -> Cond {
    [Cond::Eq, Cond::Ne, Cond::Slt, Cond::Sle, Cond::Sgt, Cond::Sge][comparison as usize]
}

/// Tells how to compare two numbers when either may be INT_MIN, for which `CMP` on FRISCjs sets V wrongly.
///
/// `a + !b` is `a - b - 1`, and the flags of an addition are right. After it, `_SGE` means `a > b`, and `_SLT` means
/// `a <= b`. The result says whether the operands must be exchanged first, and which condition to test.
pub fn by_addition(comparison: ppjc_ir::Comparison) -> (bool, Cond) {
    use ppjc_ir::Comparison::*;
    (matches!(comparison, Lt | Ge), if matches!(comparison, Gt | Lt) { Cond::Sge } else { Cond::Slt })
}
