//! The 32-bit instructions of Thumb. The first halfword is the top half of `word`.
//!
//! ARM code read as Thumb has many of them, since the top half of `PUSH`, `POP`, `B` and `BL` begins one, and so does
//! the bottom half of a branch backwards.

use super::action::{Action, Source, at_offset, load_if, transfer, transfer_many, with_constant};
use crate::cpu::alu::extend;
use crate::cpu::bits::{Pattern, bit, field, matches_any, pattern};
use crate::cpu::unbuilt::{self, Refusal};
use crate::isa::{
    Address, AluOp, BlockOrder, Cond, Indexing, Offset, Op, Operand, Reg, Shift, ShiftKind, Size, UnaryOp, Width,
};

/// Of the words that have no translation, these may be instructions of the course's processor.
const UNBUILT: &[Pattern] = &[
    pattern("1110 100. .0.0 1101 1100 0000 000. ...."), // SRS
    pattern("1110 100. .0.1 .... 1100 0000 0000 0000"), // RFE
    pattern("1110 1000 0100 .... .... .... .... ...."), // STREX
    pattern("1110 1000 0101 .... .... 1111 .... ...."), // LDREX
    pattern("1110 1000 110. .... .... .... 01.. ...."), // STREX and LDREX of other sizes
    pattern("1110 1010 1100 .... 0... .... ...0 ...."), // PKHBT, PKHTB
    pattern("1111 0011 .0.0 .... 0... .... ..0. ...."), // SSAT, USAT
    pattern("1111 0011 1... .... 1000 .... .... ...."), // MSR, MRS, the hints and the barriers
    pattern("1111 0111 1111 .... 1000 0000 0000 0000"), // SMC
    pattern("1111 1010 001. .... 1111 .... 10.. ...."), // SXTAB16, UXTAB16
    pattern("1111 1010 1... .... 1111 .... .... ...."), // Parallel and saturating arithmetic
    pattern("1111 1011 0... .... .... .... 00.. ...."), // Multiplications of halfwords
    pattern("1111 1011 110. .... .... .... 1... ...."), // The same, with a long sum
    pattern("1111 1011 1110 .... .... .... 0110 ...."), // UMAAL
];

const SHIFTS: [ShiftKind; 4] = [ShiftKind::Lsl, ShiftKind::Lsr, ShiftKind::Asr, ShiftKind::Ror];

#[derive(Clone, Copy)]
pub struct Wide {
    pub word: u32,
    pub pc: u32,
}

impl Wide {
    fn field(self, highest: u32, lowest: u32) -> u32 {
        field(self.word, highest, lowest)
    }

    fn bit(self, place: u32) -> bool {
        bit(self.word, place)
    }

    fn reg(self, lowest: u32) -> Reg {
        Reg::new(self.word >> lowest)
    }

    fn optional_reg(self, lowest: u32) -> Option<Reg> {
        Some(self.reg(lowest)).filter(|&reg| reg != Reg::PC)
    }

    pub fn translate(self) -> Result<Action, Refusal> {
        let action = match self.field(28, 25) {
            0b0100 if self.bit(22) => self.pair_or_table(),
            0b0100 => self.many(),
            0b0101 if !self.bit(15) => self.data_processing(Source::Operand(self.shifted_register())),
            0b0110 | 0b0111 => return Err(unbuilt::coprocessor(self.field(27, 0))),
            0b1000..=0b1011 if self.bit(15) => self.branch(),
            0b1000 | 0b1010 => self.data_processing(self.modified_constant()),
            0b1001 | 0b1011 => self.with_plain_constant(),
            0b1100 => self.single(),
            0b1101 if self.bit(24) => self.multiply_or_divide().map(Action::Arm),
            0b1101 => self.with_registers().map(Action::Arm),
            _ => None,
        };
        action.ok_or_else(|| unbuilt::unsupported_if(matches_any(UNBUILT, self.word)))
    }

    /// The count of a shift, or the lowest bit of a field.
    fn five_bits(self) -> u8 {
        (self.field(14, 12) << 2 | self.field(7, 6)) as u8
    }

    fn twelve_bits(self) -> u32 {
        self.field(26, 26) << 11 | self.field(14, 12) << 8 | self.field(7, 0)
    }

    fn shifted_register(self) -> Operand {
        let shift = match (SHIFTS[self.field(5, 4) as usize], self.five_bits()) {
            (kind @ (ShiftKind::Lsr | ShiftKind::Asr), 0) => Shift::ByConstant(kind, 32),
            (ShiftKind::Ror, 0) => Shift::Rrx,
            (kind, count) => Shift::ByConstant(kind, count),
        };
        Operand::Register(self.reg(0), shift)
    }

    /// A byte that is either repeated or rotated.
    fn modified_constant(self) -> Source {
        let (bits, byte) = (self.twelve_bits(), self.field(7, 0));
        match [1, 0x0001_0001, 0x0100_0100, 0x0101_0101].get(bits as usize >> 8) {
            Some(repeater) => Source::Constant { value: byte * repeater, is_rotated: false },
            None => Source::Constant { value: (byte | 0x80).rotate_right(bits >> 7), is_rotated: true },
        }
    }

    /// PC as the destination makes a comparison, and as the left operand it makes a move.
    fn data_processing(self, right: Source) -> Option<Action> {
        let (sets_flags, dest, left) = (self.bit(20), self.reg(8), self.reg(16));
        let unless_compared = |op, comparison| if sets_flags && dest == Reg::PC { comparison } else { op };
        let op = match self.field(24, 21) {
            0b0000 => unless_compared(AluOp::And, AluOp::Tst),
            0b0001 => AluOp::Bic,
            0b0010 if left == Reg::PC => AluOp::Mov,
            0b0011 if left == Reg::PC => AluOp::Mvn,
            0b0010 | 0b0011 => AluOp::Orr,
            0b0100 => unless_compared(AluOp::Eor, AluOp::Teq),
            0b1000 => unless_compared(AluOp::Add, AluOp::Cmn),
            0b1010 => AluOp::Adc,
            0b1011 => AluOp::Sbc,
            0b1101 => unless_compared(AluOp::Sub, AluOp::Cmp),
            0b1110 => AluOp::Rsb,
            _ => return None,
        };
        Some(Action::Alu { op, sets_flags, dest, left, right, inverts: op == AluOp::Orr && self.bit(21) })
    }

    fn with_plain_constant(self) -> Option<Action> {
        let (dest, source, constant) = (self.reg(8), self.reg(16), self.twelve_bits());
        let (lowest, upper_field) = (self.five_bits(), self.field(4, 0) as u8);
        // PC is rounded down to a multiple of 4 here too.
        let excess = if source == Reg::PC { self.pc & 2 } else { 0 };
        Some(Action::Arm(match self.field(24, 20) {
            0b00000 => return Some(with_constant(AluOp::Add, false, dest, source, constant.wrapping_sub(excess))),
            0b01010 => return Some(with_constant(AluOp::Sub, false, dest, source, constant + excess)),
            0b00100 | 0b01100 => {
                Op::MoveHalf { is_top: self.bit(23), dest, value: (self.field(19, 16) << 12 | constant) as u16 }
            }
            _ if self.bit(26) || self.bit(5) => return None,
            0b10100 | 0b11100 if lowest + upper_field < 32 => {
                Op::ExtractField { is_signed: !self.bit(23), dest, source, lowest, bits: upper_field + 1 }
            }
            0b10110 if lowest <= upper_field => {
                Op::InsertField { dest, source: self.optional_reg(16), lowest, bits: upper_field - lowest + 1 }
            }
            _ => return None,
        }))
    }

    fn with_registers(self) -> Option<Op> {
        let (dest, first, source) = (self.reg(8), self.reg(16), self.reg(0));
        let unary = |op| Op::Unary { op, dest, source };
        Some(match (self.field(23, 20), self.field(7, 4)) {
            _ if self.field(15, 12) != 0b1111 => return None,
            (0b0000..=0b0111, 0) => {
                let right = Operand::Register(first, Shift::ByRegister(SHIFTS[self.field(22, 21) as usize], source));
                Op::Alu { op: AluOp::Mov, sets_flags: self.bit(20), dest, left: dest, right }
            }
            (0b0000 | 0b0001 | 0b0100 | 0b0101, 0b1000..=0b1011) => {
                let width = if self.bit(22) { Width::Byte } else { Width::Half };
                let (addend, rotation) = (self.optional_reg(16), self.field(5, 4) as u8);
                Op::Extend { is_signed: !self.bit(20), width, dest, addend, source, rotation }
            }
            (0b1001, 0b1000) => unary(UnaryOp::Rev),
            (0b1001, 0b1001) => unary(UnaryOp::Rev16),
            (0b1001, 0b1010) => unary(UnaryOp::Rbit),
            (0b1001, 0b1011) => unary(UnaryOp::Revsh),
            (0b1011, 0b1000) => unary(UnaryOp::Clz),
            _ => return None,
        })
    }

    fn multiply_or_divide(self) -> Option<Op> {
        let (left, third, dest, right, is_signed) =
            (self.reg(16), self.reg(12), self.reg(8), self.reg(0), !self.bit(21));
        Some(match (self.field(23, 20), self.field(7, 4)) {
            (0b0000, 0) => Op::Multiply { sets_flags: false, dest, left, right, addend: self.optional_reg(12) },
            (0b0000, 1) => Op::MultiplySubtract { dest, left, right, minuend: third },
            (0b1000 | 0b1010 | 0b1100 | 0b1110, 0) => {
                let accumulates = self.bit(22);
                Op::MultiplyLong { is_signed, accumulates, sets_flags: false, low: third, high: dest, left, right }
            }
            (0b1001 | 0b1011, 0b1111) if third == Reg::PC => Op::Divide { is_signed, dest, left, right },
            _ => return None,
        })
    }

    fn branch(self) -> Option<Action> {
        let (sign, first, second) = (self.field(26, 26), self.field(13, 13), self.field(11, 11));
        let low = self.field(10, 0) << 1;
        if !self.bit(14) && !self.bit(12) {
            let offset = extend(sign << 20 | second << 19 | first << 18 | self.field(21, 16) << 12 | low, 21, true);
            let cond = *Cond::ALL.get(self.field(25, 22) as usize).filter(|&&cond| cond != Cond::Always)?;
            return Some(Action::BranchIf { cond, offset: offset as i32 });
        }
        let top = sign << 2 | (first ^ sign ^ 1) << 1 | (second ^ sign ^ 1);
        let offset = extend(top << 22 | self.field(25, 16) << 12 | low, 25, true) as i32;
        if self.bit(12) {
            return Some(Action::Arm(Op::Branch { links: self.bit(14), offset }));
        }
        (!self.bit(0)).then_some(Action::CallArm { target: ((self.pc + 4) & !3).wrapping_add_signed(offset) })
    }

    fn many(self) -> Option<Action> {
        let order = match self.field(24, 23) {
            0b01 => BlockOrder::IncrementAfter,
            0b10 => BlockOrder::DecrementBefore,
            _ => return None,
        };
        let (base, list) = (self.optional_reg(16)?, self.field(15, 0));
        let writes_back = self.bit(21);
        let is_defined = list.count_ones() >= 2 && !(writes_back && bit(list, base.index() as u32));
        is_defined.then(|| transfer_many(load_if(self.bit(20)), order, base, writes_back, list))
    }

    /// `[base, #distance]`, in the way that three bits choose.
    fn indexed(self, distance: u32, adds: bool, is_before: bool, writes_back: bool) -> Address {
        let indexing = match (is_before, writes_back) {
            (true, false) => Indexing::Offset,
            (true, true) => Indexing::Pre,
            (false, _) => Indexing::Post,
        };
        let offset = if adds { distance as i32 } else { -(distance as i32) };
        Address { indexing, ..at_offset(self.reg(16), offset, self.pc) }
    }

    fn pair_or_table(self) -> Option<Action> {
        if self.bit(24) || self.bit(21) {
            let address = self.indexed(4 * self.field(7, 0), self.bit(23), self.bit(24), self.bit(21));
            let (direction, first, second) = (load_if(self.bit(20)), self.reg(12), self.reg(8));
            return Some(Action::TransferPair { direction, first, second, address });
        }
        const TABLE: Pattern = pattern("1110 1000 1101 .... 1111 0000 000. ....");
        let width = if self.bit(4) { Width::Half } else { Width::Byte };
        matches_any(&[TABLE], self.word).then_some(Action::BranchByTable {
            width,
            base: self.reg(16),
            index: self.reg(0),
        })
    }

    fn single(self) -> Option<Action> {
        let (is_load, base, reg) = (self.bit(20), self.reg(16), self.reg(12));
        let size = match (self.bit(24), self.field(22, 21)) {
            (false, 0b00) => Size::Byte,
            (false, 0b01) => Size::Half,
            (false, 0b10) => Size::Word,
            (true, 0b00) if is_load => Size::SignedByte,
            (true, 0b01) if is_load => Size::SignedHalf,
            _ => return None,
        };
        let address = match self.field(11, 8) {
            _ if self.bit(23) || is_load && base == Reg::PC => {
                self.indexed(self.field(11, 0), self.bit(23), true, false)
            }
            0b0000 if self.field(7, 6) == 0 => {
                let offset = Offset::Register(self.reg(0), Shift::ByConstant(ShiftKind::Lsl, self.field(5, 4) as u8));
                Address { base, offset, subtracts: false, indexing: Indexing::Offset }
            }
            0b1001 | 0b1011..=0b1111 => self.indexed(self.field(7, 0), self.bit(9), self.bit(10), self.bit(8)),
            _ => return None,
        };
        // A load of less than a word into PC is a hint to a cache, unless it writes back or has the rights of user
        // mode.
        let is_as_user = !self.bit(23) && base != Reg::PC && self.field(11, 8) == 0b1110;
        if is_load && reg == Reg::PC && size != Size::Word && address.indexing == Indexing::Offset && !is_as_user {
            return Some(Action::Arm(Op::Nop));
        }
        Some(transfer(load_if(is_load), size, reg, address))
    }
}
