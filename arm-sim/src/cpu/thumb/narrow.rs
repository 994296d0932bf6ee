//! The 16-bit instructions of Thumb. Most can name only R0 to R7, and always set the flags.

use super::action::{Action, at_offset, load_if, transfer, transfer_many, with_constant};
use crate::cpu::alu::extend;
use crate::cpu::bits::{bit, field};
use crate::cpu::unbuilt::Refusal;
use crate::isa::{
    Address, AluOp, BlockOrder, Cond, Direction, Indexing, Offset, Op, Operand, Reg, Shift, ShiftKind, Size, UnaryOp,
    Width,
};

#[derive(Clone, Copy)]
pub struct Narrow {
    pub half: u32,
    pub pc: u32,
}

impl Narrow {
    fn low_reg(self, lowest: u32) -> Reg {
        Reg::new(field(self.half, lowest + 2, lowest))
    }

    pub fn translate(self) -> Result<Action, Refusal> {
        let Narrow { half, pc } = self;
        let (byte, reg, direction) = (field(half, 7, 0), self.low_reg(8), load_if(bit(half, 11)));
        let word_at = |base| at_offset(base, 4 * byte as i32, pc);
        Ok(match field(half, 15, 11) {
            0b00000 => self.shift_by_constant(ShiftKind::Lsl),
            0b00001 => self.shift_by_constant(ShiftKind::Lsr),
            0b00010 => self.shift_by_constant(ShiftKind::Asr),
            0b00011 => self.add_or_subtract(),
            0b00100 => with_constant(AluOp::Mov, true, reg, reg, byte),
            0b00101 => with_constant(AluOp::Cmp, true, reg, reg, byte),
            0b00110 => with_constant(AluOp::Add, true, reg, reg, byte),
            0b00111 => with_constant(AluOp::Sub, true, reg, reg, byte),
            0b01000 if bit(half, 10) => self.with_high_registers()?,
            0b01000 => self.data_processing(),
            0b01001 => transfer(Direction::Load, Size::Word, reg, word_at(Reg::PC)),
            0b01010 | 0b01011 => self.transfer_at_register(),
            0b01100 | 0b01101 => self.transfer_at_constant(Size::Word, 4),
            0b01110 | 0b01111 => self.transfer_at_constant(Size::Byte, 1),
            0b10000 | 0b10001 => self.transfer_at_constant(Size::Half, 2),
            0b10010 | 0b10011 => transfer(direction, Size::Word, reg, word_at(Reg::SP)),
            0b10100 => with_constant(AluOp::Mov, false, reg, reg, ((pc + 4) & !3) + 4 * byte),
            0b10101 => with_constant(AluOp::Add, false, reg, Reg::SP, 4 * byte),
            0b10110 | 0b10111 => self.miscellaneous()?,
            0b11000 | 0b11001 if byte == 0 => return Err(Refusal::Undefined),
            0b11000 | 0b11001 => {
                let loads_base = direction == Direction::Load && bit(byte, reg.index() as u32);
                transfer_many(direction, BlockOrder::IncrementAfter, reg, !loads_base, byte)
            }
            0b11010 | 0b11011 => match field(half, 11, 8) {
                0b1110 => return Err(Refusal::Undefined),
                0b1111 => Action::Arm(Op::Swi(byte)),
                cond => Action::BranchIf { cond: Cond::ALL[cond as usize], offset: 2 * extend(byte, 8, true) as i32 },
            },
            _ => Action::Arm(Op::Branch { links: false, offset: 2 * extend(half, 11, true) as i32 }),
        })
    }

    /// The destination is in the lowest three bits.
    fn alu(self, op: AluOp, left: Reg, right: Operand) -> Action {
        Action::Arm(Op::Alu { op, sets_flags: true, dest: self.low_reg(0), left, right })
    }

    /// Zeroed memory is made of the first of these, `MOVS R0, R0`.
    fn shift_by_constant(self, kind: ShiftKind) -> Action {
        let count = match field(self.half, 10, 6) {
            0 if kind != ShiftKind::Lsl => 32,
            count => count as u8,
        };
        self.alu(AluOp::Mov, self.low_reg(0), Operand::Register(self.low_reg(3), Shift::ByConstant(kind, count)))
    }

    fn add_or_subtract(self) -> Action {
        let op = if bit(self.half, 9) { AluOp::Sub } else { AluOp::Add };
        if bit(self.half, 10) {
            with_constant(op, true, self.low_reg(0), self.low_reg(3), field(self.half, 8, 6))
        } else {
            self.alu(op, self.low_reg(3), Operand::Register(self.low_reg(6), Shift::NONE))
        }
    }

    /// Ten of the sixteen operations have the numbers that they have in ARM state.
    fn data_processing(self) -> Action {
        let (dest, source) = (self.low_reg(0), self.low_reg(3));
        let shift = |kind| self.alu(AluOp::Mov, dest, Operand::Register(dest, Shift::ByRegister(kind, source)));
        match field(self.half, 9, 6) {
            0b0010 => shift(ShiftKind::Lsl),
            0b0011 => shift(ShiftKind::Lsr),
            0b0100 => shift(ShiftKind::Asr),
            0b0111 => shift(ShiftKind::Ror),
            0b1001 => with_constant(AluOp::Rsb, true, dest, source, 0),
            0b1101 => Action::Arm(Op::Multiply { sets_flags: true, dest, left: source, right: dest, addend: None }),
            op => self.alu(AluOp::ALL[op as usize], dest, Operand::Register(source, Shift::NONE)),
        }
    }

    fn with_high_registers(self) -> Result<Action, Refusal> {
        let half = self.half;
        let (dest, source) = (Reg::new(field(half, 7, 7) << 3 | field(half, 2, 0)), Reg::new(field(half, 6, 3)));
        let right = Operand::Register(source, Shift::NONE);
        let alu = |op: AluOp| Op::Alu { op, sets_flags: op.compares(), dest, left: dest, right };
        Ok(Action::Arm(match field(half, 9, 8) {
            0b00 => alu(AluOp::Add),
            0b01 => alu(AluOp::Cmp),
            0b10 => alu(AluOp::Mov),
            _ if field(half, 2, 0) == 0 => Op::BranchExchange { links: bit(half, 7), target: source },
            _ => return Err(Refusal::Undefined),
        }))
    }

    fn transfer_at_register(self) -> Action {
        use Size::*;
        let kind = field(self.half, 11, 9) as usize;
        let size = [Word, Half, Byte, SignedByte, Word, Half, Byte, SignedHalf][kind];
        let offset = Offset::Register(self.low_reg(6), Shift::NONE);
        let address = Address { base: self.low_reg(3), offset, subtracts: false, indexing: Indexing::Offset };
        transfer(load_if(kind >= 3), size, self.low_reg(0), address)
    }

    fn transfer_at_constant(self, size: Size, scale: u32) -> Action {
        let address = at_offset(self.low_reg(3), (scale * field(self.half, 10, 6)) as i32, self.pc);
        transfer(load_if(bit(self.half, 11)), size, self.low_reg(0), address)
    }

    fn miscellaneous(self) -> Result<Action, Refusal> {
        let (half, dest, source) = (self.half, self.low_reg(0), self.low_reg(3));
        let list_with = |extra: Reg| field(half, 8, 8) << extra.index() | field(half, 7, 0);
        let unary = |op| Action::Arm(Op::Unary { op, dest, source });
        Ok(match (field(half, 11, 8), field(half, 7, 6)) {
            (0b0000, _) => {
                let op = if bit(half, 7) { AluOp::Sub } else { AluOp::Add };
                with_constant(op, false, Reg::SP, Reg::SP, 4 * field(half, 6, 0))
            }
            (0b0001 | 0b0011 | 0b1001 | 0b1011, _) => {
                let offset = (field(half, 9, 9) << 6 | field(half, 7, 3) << 1) as i32;
                Action::BranchOnZero { reg: dest, if_zero: !bit(half, 11), offset }
            }
            (0b0010, _) => {
                let width = if bit(half, 6) { Width::Byte } else { Width::Half };
                Action::Arm(Op::Extend { is_signed: !bit(half, 7), width, dest, addend: None, source, rotation: 0 })
            }
            (0b0100 | 0b0101, _) if list_with(Reg::LR) != 0 => {
                transfer_many(Direction::Store, BlockOrder::DecrementBefore, Reg::SP, true, list_with(Reg::LR))
            }
            (0b1100 | 0b1101, _) if list_with(Reg::PC) != 0 => {
                transfer_many(Direction::Load, BlockOrder::IncrementAfter, Reg::SP, true, list_with(Reg::PC))
            }
            (0b1010, 0b00) => unary(UnaryOp::Rev),
            (0b1010, 0b01) => unary(UnaryOp::Rev16),
            (0b1010, 0b11) => unary(UnaryOp::Revsh),
            (0b1110, _) => Action::Arm(Op::Breakpoint(field(half, 7, 0) as u16)),
            // This is `IT`, which makes the next few instructions conditional.
            (0b1111, _) if field(half, 3, 0) != 0 => return Err(Refusal::Unsupported),
            // The course's simulator stops at `YIELD`, `WFE` and `WFI`, as it does at an `SWI`.
            (0b1111, _) => Action::Arm(if matches!(field(half, 7, 4), 1..=3) { Op::Swi(0) } else { Op::Nop }),
            // These are `SETEND` and `CPS`.
            (0b0110, 0b01) => return Err(Refusal::Unsupported),
            _ => return Err(Refusal::Undefined),
        })
    }
}
