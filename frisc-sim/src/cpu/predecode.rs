//! Instructions in the form that is quickest to execute: one tag to dispatch on, and operands with no modes.
//!
//! An instruction's second operand, address or target is always `registers[b] + number`. A register operand has
//! number 0, and an immediate has the pseudo-register that stays 0.

use crate::isa::{AluOp, Cond, Instruction, Operand, Reg, ReturnKind, Width};

const ZERO: u8 = 8;
/// Takes the result of `CMP`, which is then a `SUB` like any other.
const DISCARD: u8 = 9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Op {
    /// Not decoded yet, or overwritten since.
    Stale,
    Move,
    MoveToSr,
    MoveFromSr,
    Or,
    And,
    Xor,
    Add,
    Adc,
    Sub,
    Sbc,
    Rotl,
    Rotr,
    Shl,
    Shr,
    Ashr,
    Push,
    Pop,
    LoadByte,
    LoadHalf,
    LoadWord,
    StoreByte,
    StoreHalf,
    StoreWord,
    // The common jumps have tags of their own, which spares them a second dispatch on the condition.
    Jump,
    JumpEq,
    JumpNe,
    JumpCarry,
    JumpNoCarry,
    JumpSlt,
    JumpSle,
    JumpSge,
    JumpSgt,
    JumpIf,
    Call,
    Return,
    ReturnFromInterrupt,
    Halt,
}

#[derive(Clone, Copy)]
pub struct Decoded {
    pub op: Op,
    /// The register written, or the one stored.
    pub dest: u8,
    pub a: u8,
    pub b: u8,
    pub cond: Cond,
    pub number: u32,
}

impl Decoded {
    pub const STALE: Decoded = Decoded { op: Op::Stale, dest: 0, a: 0, b: ZERO, cond: Cond::Always, number: 0 };

    /// `instruction`, found at `address`.
    pub fn new(instruction: Instruction, address: u32) -> Decoded {
        let index = |reg: Reg| reg.index() as u8;
        let operand = |operand| match operand {
            Operand::Reg(reg) => (index(reg), 0),
            Operand::Imm(number) => (ZERO, number),
        };
        let none = (ZERO, 0);
        let (op, dest, a, (b, number)) = match instruction {
            Instruction::Move(source, dest) => (Op::Move, index(dest), 0, operand(source)),
            Instruction::MoveToSr(source) => (Op::MoveToSr, 0, 0, operand(source)),
            Instruction::MoveFromSr(dest) => (Op::MoveFromSr, index(dest), 0, none),
            Instruction::Alu(op, a, b, dest) => (alu(op), index(dest), index(a), operand(b)),
            Instruction::Cmp(a, b) => (Op::Sub, DISCARD, index(a), operand(b)),
            Instruction::Push(reg) => (Op::Push, index(reg), 0, none),
            Instruction::Pop(reg) => (Op::Pop, index(reg), 0, none),
            Instruction::Load(width, reg, at) | Instruction::Store(width, reg, at) => {
                let (load, store) = match width {
                    Width::Byte => (Op::LoadByte, Op::StoreByte),
                    Width::Half => (Op::LoadHalf, Op::StoreHalf),
                    Width::Word => (Op::LoadWord, Op::StoreWord),
                };
                let op = if matches!(instruction, Instruction::Load(..)) { load } else { store };
                (op, index(reg), 0, (at.base.map_or(ZERO, index), at.offset))
            }
            Instruction::Jp(cond, target) => (jump(cond), 0, 0, operand(target)),
            Instruction::Jr(cond, offset) => (jump(cond), 0, 0, (ZERO, address as i32 + offset)),
            Instruction::Call(_, target) => (Op::Call, 0, 0, operand(target)),
            Instruction::Ret(_, ReturnKind::Interrupt) => (Op::ReturnFromInterrupt, 0, 0, none),
            Instruction::Ret(..) => (Op::Return, 0, 0, none),
            Instruction::Halt(_) => (Op::Halt, 0, 0, none),
        };
        Decoded { op, dest, a, b, cond: instruction.condition().unwrap_or(Cond::Always), number: number as u32 }
    }
}

fn alu(op: AluOp) -> Op {
    use Op::*;
    [Or, And, Xor, Add, Adc, Sub, Sbc, Rotl, Rotr, Shl, Shr, Ashr][op as usize - AluOp::Or as usize]
}

fn jump(cond: Cond) -> Op {
    match cond {
        Cond::Always => Op::Jump,
        Cond::Eq => Op::JumpEq,
        Cond::Ne => Op::JumpNe,
        Cond::Carry => Op::JumpCarry,
        Cond::NoCarry => Op::JumpNoCarry,
        Cond::Slt => Op::JumpSlt,
        Cond::Sle => Op::JumpSle,
        Cond::Sge => Op::JumpSge,
        Cond::Sgt => Op::JumpSgt,
        _ => Op::JumpIf,
    }
}
