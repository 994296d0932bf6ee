//! From a word to its instruction, by a decision tree. Bits 27 to 25 choose a class of instructions, and each class has
//! a function that looks at the bits which tell its members apart.
//!
//! ARM's manual calls many words unpredictable, and lets each processor choose what they do. A program that runs into
//! its data meets such words, so the choices here are those of the course's simulator. It refuses a word whose unused
//! fields are not filled as the manual asks, and it takes PC in most places where the manual forbids it.

use super::instruction::{AluOp, Instruction, Op, UnaryOp};
use super::operands::{
    Address, BlockOrder, Cond, Direction, Immediate, Indexing, Offset, Operand, Reg, RegSet, Shift, ShiftKind, Size,
    StatusRegister, Width,
};

impl Instruction {
    /// `None` if the word is undefined, or is an instruction that [`Op`] lacks.
    #[inline]
    pub fn decode(word: u32) -> Option<Instruction> {
        let word = Word(word);
        match Cond::ALL.get(word.bits(31, 28) as usize) {
            Some(&cond) => Some(Instruction { cond, op: word.op()? }),
            None if word.bits(27, 25) == 0b101 => {
                let offset = word.branch_offset() + 2 * i32::from(word.bit(24));
                Some(Instruction { cond: Cond::Always, op: Op::CallThumb { offset } })
            }
            None => None,
        }
    }
}

#[derive(Clone, Copy)]
struct Word(u32);

impl Word {
    fn bits(self, highest: u32, lowest: u32) -> u32 {
        self.0 << (31 - highest) >> (31 - highest + lowest)
    }

    fn bit(self, place: u32) -> bool {
        self.0 >> place & 1 != 0
    }

    fn reg(self, lowest: u32) -> Reg {
        Reg::new(self.0 >> lowest)
    }

    /// An operand that may be left out has the number of PC in its field when it is.
    fn optional_reg(self, lowest: u32) -> Option<Reg> {
        Some(self.reg(lowest)).filter(|&reg| reg != Reg::PC)
    }

    #[inline]
    fn op(self) -> Option<Op> {
        // A comparison that set no flags would be useless, so its encodings were given to other instructions.
        let is_idle_comparison = self.bits(24, 23) == 0b10 && !self.bit(20);
        match self.bits(27, 25) {
            0b000 if self.bits(7, 4) == 0b1001 => self.multiply_or_swap(),
            0b000 if self.bit(7) && self.bit(4) => self.transfer_of_other_size(),
            0b000 if is_idle_comparison => self.miscellaneous(),
            0b000 => self.alu(Operand::Register(self.reg(0), self.shift())),
            0b001 if is_idle_comparison => self.miscellaneous_with_constant(),
            0b001 => self.alu(self.immediate()),
            0b010 => Some(self.transfer_of_word_or_byte(Offset::Constant(self.bits(11, 0) as u16))),
            0b011 if self.bit(4) => self.media(),
            0b011 => Some(self.transfer_of_word_or_byte(Offset::Register(self.reg(0), self.shift()))),
            0b100 => self.transfer_many(),
            0b101 => Some(Op::Branch { links: self.bit(24), offset: self.branch_offset() }),
            0b111 if self.bit(24) => Some(Op::Swi(self.bits(23, 0))),
            _ => Some(Op::Coprocessor(self.bits(27, 0))),
        }
    }

    fn branch_offset(self) -> i32 {
        (self.0 << 8) as i32 >> 6
    }

    fn immediate(self) -> Operand {
        Operand::Immediate(Immediate { byte: self.0 as u8, rotation: self.bits(11, 8) as u8 })
    }

    /// Only `LSL` needs a count of 0, so for the others that count stands for something else.
    fn shift(self) -> Shift {
        let kind = [ShiftKind::Lsl, ShiftKind::Lsr, ShiftKind::Asr, ShiftKind::Ror][self.bits(6, 5) as usize];
        match (kind, self.bits(11, 7) as u8) {
            _ if self.bit(4) => Shift::ByRegister(kind, self.reg(8)),
            (ShiftKind::Lsr | ShiftKind::Asr, 0) => Shift::ByConstant(kind, 32),
            (ShiftKind::Ror, 0) => Shift::Rrx,
            (_, count) => Shift::ByConstant(kind, count),
        }
    }

    #[inline]
    fn alu(self, right: Operand) -> Option<Op> {
        let (op, dest, left) = (AluOp::ALL[self.bits(24, 21) as usize], self.reg(12), self.reg(16));
        let fills_unused_field = op.compares() && dest.index() != 0 || op.moves() && left.index() != 0;
        (!fills_unused_field).then_some(Op::Alu { op, sets_flags: self.bit(20), dest, left, right })
    }

    fn multiply_or_swap(self) -> Option<Op> {
        let (dest, third, right, left) = (self.reg(16), self.reg(12), self.reg(8), self.reg(0));
        let sets_flags = self.bit(20);
        Some(match self.bits(24, 21) {
            0b0000 if third.index() == 0 => Op::Multiply { sets_flags, dest, left, right, addend: None },
            0b0001 => Op::Multiply { sets_flags, dest, left, right, addend: Some(third) },
            0b0011 if !sets_flags => Op::MultiplySubtract { dest, left, right, minuend: third },
            0b0100..=0b0111 => {
                let (is_signed, accumulates) = (self.bit(22), self.bit(21));
                Op::MultiplyLong { is_signed, accumulates, sets_flags, low: third, high: dest, left, right }
            }
            0b1000 | 0b1010 if !sets_flags && right.index() == 0 => {
                let width = if self.bit(22) { Width::Byte } else { Width::Word };
                Op::Swap { width, dest: self.reg(12), source: self.reg(0), base: self.reg(16) }
            }
            _ => return None,
        })
    }

    fn status_register(self) -> StatusRegister {
        if self.bit(22) { StatusRegister::Spsr } else { StatusRegister::Cpsr }
    }

    fn write_status(self, source: Operand) -> Op {
        Op::WriteStatus { register: self.status_register(), fields: self.bits(19, 16) as u8, source }
    }

    fn miscellaneous(self) -> Option<Op> {
        Some(match (self.bits(22, 21), self.bits(7, 4)) {
            (0b00 | 0b10, 0) if self.0 & 0xF0F0F == 0xF0000 => {
                Op::ReadStatus { dest: self.reg(12), register: self.status_register() }
            }
            (0b01 | 0b11, 0) if self.bits(15, 8) == 0xF0 => {
                self.write_status(Operand::Register(self.reg(0), Shift::NONE))
            }
            (0b01, 1 | 3) if self.bits(19, 8) == 0xFFF => {
                Op::BranchExchange { links: self.bit(5), target: self.reg(0) }
            }
            (0b11, 1) => self.unary(UnaryOp::Clz)?,
            (0b01, 7) => Op::Breakpoint((self.bits(19, 8) << 4 | self.bits(3, 0)) as u16),
            _ => return None,
        })
    }

    fn miscellaneous_with_constant(self) -> Option<Op> {
        if !self.bit(21) {
            let value = (self.bits(19, 16) << 12 | self.bits(11, 0)) as u16;
            return Some(Op::MoveHalf { is_top: self.bit(22), dest: self.reg(12), value });
        }
        // An `MSR` that would write no field of CPSR is a hint, and `NOP` is the first of the hints.
        match (self.bits(22, 16), self.bits(15, 12)) {
            (0x20, 0xF) => (self.bits(11, 0) == 0).then_some(Op::Nop),
            (_, 0xF) => Some(self.write_status(self.immediate())),
            _ => None,
        }
    }

    fn unary(self, op: UnaryOp) -> Option<Op> {
        (self.0 & 0xF0F00 == 0xF0F00).then_some(Op::Unary { op, dest: self.reg(12), source: self.reg(0) })
    }

    /// ARMv6 and ARMv7 put these where a load or a store would have had an offset shifted by a register.
    fn media(self) -> Option<Op> {
        let (dest, source, is_signed) = (self.reg(12), self.reg(0), !self.bit(22));
        let (lowest, upper_field) = (self.bits(11, 7) as u8, self.bits(20, 16) as u8);
        match (self.bits(24, 20), self.bits(7, 5)) {
            (0b01010 | 0b01011 | 0b01110 | 0b01111, 0b011) if self.bits(9, 8) == 0 => {
                let width = if self.bit(20) { Width::Half } else { Width::Byte };
                let (addend, rotation) = (self.optional_reg(16), self.bits(11, 10) as u8);
                Some(Op::Extend { is_signed, width, dest, addend, source, rotation })
            }
            (0b01011, 0b001) => self.unary(UnaryOp::Rev),
            (0b01011, 0b101) => self.unary(UnaryOp::Rev16),
            (0b01111, 0b001) => self.unary(UnaryOp::Rbit),
            (0b01111, 0b101) => self.unary(UnaryOp::Revsh),
            (0b10001 | 0b10011, 0b000) if dest == Reg::PC => {
                Some(Op::Divide { is_signed: !self.bit(21), dest: self.reg(16), left: source, right: self.reg(8) })
            }
            (0b11010 | 0b11011 | 0b11110 | 0b11111, 0b010 | 0b110) if lowest + upper_field < 32 => {
                Some(Op::ExtractField { is_signed, dest, source, lowest, bits: upper_field + 1 })
            }
            (0b11100 | 0b11101, 0b000 | 0b100) if lowest <= upper_field => {
                Some(Op::InsertField { dest, source: self.optional_reg(0), lowest, bits: upper_field - lowest + 1 })
            }
            _ => None,
        }
    }

    fn direction(self) -> Direction {
        if self.bit(20) { Direction::Load } else { Direction::Store }
    }

    fn address(self, offset: Offset) -> Address {
        let indexing = match (self.bit(24), self.bit(21)) {
            (true, false) => Indexing::Offset,
            (true, true) => Indexing::Pre,
            (false, false) => Indexing::Post,
            (false, true) => Indexing::PostAsUser,
        };
        Address { base: self.reg(16), offset, subtracts: !self.bit(23), indexing }
    }

    fn transfer_of_word_or_byte(self, offset: Offset) -> Op {
        let size = if self.bit(22) { Size::Byte } else { Size::Word };
        Op::Transfer { direction: self.direction(), size, reg: self.reg(12), address: self.address(offset) }
    }

    fn transfer_of_other_size(self) -> Option<Op> {
        let offset = match self.bits(11, 8) {
            high if self.bit(22) => Offset::Constant((high << 4 | self.bits(3, 0)) as u16),
            0 => Offset::Register(self.reg(0), Shift::NONE),
            _ => return None,
        };
        let (reg, address) = (self.reg(12), self.address(offset));
        // A store has no use for a sign, so `LDRD` and `STRD` took the two encodings of signed stores.
        let (direction, size) = match (self.direction(), self.bits(6, 5)) {
            (direction, 0b01) => (direction, Size::Half),
            (Direction::Load, 0b10) => (Direction::Load, Size::SignedByte),
            (Direction::Load, _) => (Direction::Load, Size::SignedHalf),
            _ if self.bit(12) || address.indexing == Indexing::PostAsUser => return None,
            (Direction::Store, 0b10) => (Direction::Load, Size::Double),
            (Direction::Store, _) => (Direction::Store, Size::Double),
        };
        Some(Op::Transfer { direction, size, reg, address })
    }

    fn transfer_many(self) -> Option<Op> {
        use BlockOrder::*;
        let order = [DecrementAfter, IncrementAfter, DecrementBefore, IncrementBefore][self.bits(24, 23) as usize];
        let (direction, base, registers) = (self.direction(), self.reg(16), RegSet(self.0 as u16));
        let (has_caret, writes_back) = (self.bit(22), self.bit(21));
        (registers.0 != 0 && base != Reg::PC).then_some(Op::TransferMany {
            direction,
            order,
            base,
            writes_back,
            registers,
            has_caret,
        })
    }
}
