//! Instructions in the form that is quickest to execute: one tag to dispatch on, and operands with no modes.
//!
//! A second operand or an address is always `registers[b] + number`. A register operand has number 0, and an immediate
//! has the pseudo-register that stays 0.

use super::Flags;
use super::memory::WORDS;
use crate::isa::{AluOp, Cond, Instruction, Operand, Reg, ReturnKind, Width};
use crate::{MEMORY_SIZE, Machine};

const ZERO: u8 = 8;
/// The pseudo-register that takes the result of `CMP`, which makes `CMP` a `SUB` like any other.
const DISCARD: u8 = 9;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Op {
    /// The word has not been decoded yet, or has been overwritten since.
    Stale,
    /// An instruction that the fast loop leaves to `step`.
    Rare,
    Move,
    Or,
    And,
    Xor,
    Add,
    Adc,
    Sub,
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
    // These jump to the word `number`. The common conditions have tags of their own.
    Call,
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
    // A `SUB` or `CMP` together with the jump in the next word: one dispatch for the commonest pair.
    SubJumpEq,
    SubJumpNe,
    SubJumpCarry,
    SubJumpNoCarry,
    SubJumpSlt,
    SubJumpSle,
    SubJumpSge,
    SubJumpSgt,
    /// A jump to the address in a register.
    JumpTo,
    JumpToIf,
    Return,
    ReturnIf,
    /// An instruction that the fast loop leaves to `step` if its condition holds.
    RareIf,
}

/// Each condition that has a tag of its own, with that tag, and with the tag for a subtraction followed by the jump.
const JUMPS: [(Cond, Op, Op); 9] = [
    (Cond::Always, Op::Jump, Op::Sub),
    (Cond::Eq, Op::JumpEq, Op::SubJumpEq),
    (Cond::Ne, Op::JumpNe, Op::SubJumpNe),
    (Cond::Carry, Op::JumpCarry, Op::SubJumpCarry),
    (Cond::NoCarry, Op::JumpNoCarry, Op::SubJumpNoCarry),
    (Cond::Slt, Op::JumpSlt, Op::SubJumpSlt),
    (Cond::Sle, Op::JumpSle, Op::SubJumpSle),
    (Cond::Sge, Op::JumpSge, Op::SubJumpSge),
    (Cond::Sgt, Op::JumpSgt, Op::SubJumpSgt),
];

#[derive(Clone, Copy)]
pub struct Decoded {
    pub op: Op,
    /// The register written, or the one stored.
    pub dest: u8,
    pub a: u8,
    pub b: u8,
    pub number: u32,
}

impl Decoded {
    const STALE: Decoded = Decoded { op: Op::Stale, dest: 0, a: 0, b: ZERO, number: 0 };
    const RARE: Decoded = Decoded { op: Op::Rare, ..Decoded::STALE };

    /// Whether an instruction whose tag ends in `If` acts under these flags. Its `dest` and `a` form a truth table,
    /// with a bit for each value of the flags.
    #[inline(always)]
    pub fn acts_on(&self, flags: u32) -> bool {
        u32::from(u16::from_le_bytes([self.dest, self.a])) >> flags & 1 != 0
    }

    fn new(instruction: Instruction, address: u32, machine: Machine) -> Decoded {
        let index = |reg: Reg| reg.index() as u8;
        let with = |op, dest, a, operand| match operand {
            Operand::Reg(reg) => Decoded { op, dest, a, b: index(reg), number: 0 },
            Operand::Imm(number) => Decoded { op, dest, a, b: ZERO, number: number as u32 },
        };
        let control = |op, cond, number| {
            let table =
                (0..16).map(|flags| u16::from(Flags::from_bits(flags).satisfy(cond, machine)) << flags).sum::<u16>();
            with(op, table as u8, (table >> 8) as u8, Operand::Imm(number))
        };
        let jump = |cond| JUMPS.iter().find(|entry| entry.0 == cond).map_or(Op::JumpIf, |entry| entry.1);
        let is_inside = |target: i32| (target as u32) < MEMORY_SIZE;
        match instruction {
            Instruction::Move(source, dest) => with(Op::Move, index(dest), 0, source),
            Instruction::Alu(op, a, b, dest) => {
                use Op::*;
                with(
                    [Or, And, Xor, Add, Adc, Sub, Rare, Rotl, Rotr, Shl, Shr, Ashr][op as usize - AluOp::Or as usize],
                    index(dest),
                    index(a),
                    b,
                )
            }
            Instruction::Cmp(a, b) => with(Op::Sub, DISCARD, index(a), b),
            Instruction::Push(reg) if reg != Reg::SP => Decoded { op: Op::Push, dest: index(reg), ..Decoded::STALE },
            Instruction::Pop(reg) if reg != Reg::SP => Decoded { op: Op::Pop, dest: index(reg), ..Decoded::STALE },
            Instruction::Load(width, reg, at) | Instruction::Store(width, reg, at) => {
                let (load, store) = match width {
                    Width::Byte => (Op::LoadByte, Op::StoreByte),
                    Width::Half => (Op::LoadHalf, Op::StoreHalf),
                    Width::Word => (Op::LoadWord, Op::StoreWord),
                };
                let op = if matches!(instruction, Instruction::Load(..)) { load } else { store };
                Decoded { op, dest: index(reg), a: 0, b: at.base.map_or(ZERO, index), number: at.offset as u32 }
            }
            Instruction::Jp(cond, Operand::Imm(target)) if is_inside(target) => control(jump(cond), cond, target / 4),
            Instruction::Jr(cond, offset) => {
                let target = machine.origin_of_jr(address) as i32 + offset;
                Decoded::new(Instruction::Jp(cond, Operand::Imm(target)), address, machine)
            }
            Instruction::Jp(Cond::Always, target) => with(Op::JumpTo, 0, 0, target),
            Instruction::Jp(cond, Operand::Reg(reg)) => Decoded { b: index(reg), ..control(Op::JumpToIf, cond, 0) },
            Instruction::Call(Cond::Always, Operand::Imm(target)) if is_inside(target) => {
                control(Op::Call, Cond::Always, target / 4)
            }
            Instruction::Ret(cond, ReturnKind::Subroutine) => {
                control(if cond == Cond::Always { Op::Return } else { Op::ReturnIf }, cond, 0)
            }
            _ => instruction.condition().map_or(Decoded::RARE, |cond| control(Op::RareIf, cond, 0)),
        }
    }
}

/// The decoded form of each word that has been executed. It reaches only as far as execution has, so a store to the
/// stack need not look into it.
#[derive(Clone, Default)]
pub struct Cache {
    words: Vec<Decoded>,
    leaves_calls_to_step: bool,
}

impl Cache {
    /// Makes the fast loop leave every call and return to `step`. What has been decoded so far is dropped, since it may
    /// hold calls and returns.
    pub fn leave_calls_to_step(&mut self) {
        if !self.leaves_calls_to_step {
            *self = Cache { words: Vec::new(), leaves_calls_to_step: true };
        }
    }

    pub fn code(&self) -> &[Decoded] {
        &self.words
    }

    /// Decodes the word at `address`, unless that has been done.
    pub fn learn(&mut self, words: &[u32; WORDS], address: u32, machine: Machine) {
        let index = address as usize / 4;
        // The last word is left to `step`, which notices PC running off the end.
        if index + 1 >= WORDS || self.words.get(index).is_some_and(|decoded| decoded.op != Op::Stale) {
            return;
        }
        let decode = |index: usize| {
            Instruction::decode(words[index])
                .map_or(Decoded::RARE, |word| Decoded::new(word, 4 * index as u32, machine))
        };
        self.words.resize(self.words.len().max(index + 2), Decoded::STALE);
        self.words[index] = match decode(index) {
            Decoded { op: Op::Call, .. } if self.leaves_calls_to_step => Decoded::RARE,
            decoded => decoded,
        };
        if self.words[index].op == Op::Sub
            && index + 2 < WORDS
            && let jump = decode(index + 1)
            && let Some(entry) = JUMPS.iter().find(|entry| entry.1 == jump.op)
        {
            (self.words[index].op, self.words[index + 1]) = (entry.2, jump);
        }
    }

    /// Drops the decoded form of the word at `address` after a store to it, so that a program may rewrite its own code.
    /// The word before is dropped too, since the two may have been decoded as one pair.
    pub fn forget(&mut self, address: u32) {
        let index = address as usize / 4;
        self.words.iter_mut().skip(index.saturating_sub(1)).take(2).for_each(|decoded| decoded.op = Op::Stale);
    }
}
