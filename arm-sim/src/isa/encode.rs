//! From an instruction to its word. Each kind of instruction has some fixed bits, and each of its parts is shifted into
//! a field beside them. The layouts are those of ARM's manual, and `decode` reads them the other way.

use super::instruction::{Instruction, Op, UnaryOp};
use super::operands::{
    Address, Direction, Indexing, Offset, Operand, Reg, Shift, ShiftKind, Size, StatusRegister, Width,
};

impl Instruction {
    /// Every part must be in the range that its type describes.
    pub fn encode(self) -> u32 {
        (self.cond as u32) << 28 | op_bits(self.op)
    }
}

fn at(reg: Reg, lowest: u32) -> u32 {
    (reg.index() as u32) << lowest
}

fn bit(is_set: bool, place: u32) -> u32 {
    u32::from(is_set) << place
}

fn op_bits(op: Op) -> u32 {
    match op {
        Op::Alu { op, sets_flags, dest, left, right } => {
            (op as u32) << 21 | bit(sets_flags, 20) | at(left, 16) | at(dest, 12) | operand(right)
        }
        Op::MoveHalf { is_top, dest, value } => {
            0x0300_0000 | bit(is_top, 22) | u32::from(value >> 12) << 16 | at(dest, 12) | u32::from(value & 0xFFF)
        }
        Op::Multiply { sets_flags, dest, left, right, addend } => {
            addend.map_or(0, |addend| 1 << 21 | at(addend, 12)) | bit(sets_flags, 20) | product(dest, left, right)
        }
        Op::MultiplySubtract { dest, left, right, minuend } => 0x60_0000 | at(minuend, 12) | product(dest, left, right),
        Op::MultiplyLong { is_signed, accumulates, sets_flags, low, high, left, right } => {
            let variant = bit(is_signed, 22) | bit(accumulates, 21) | bit(sets_flags, 20);
            0x80_0000 | variant | at(low, 12) | product(high, left, right)
        }
        Op::Divide { is_signed, dest, left, right } => {
            0x0710_F010 | bit(!is_signed, 21) | at(dest, 16) | at(right, 8) | at(left, 0)
        }
        Op::Unary { op, dest, source } => unary(op) | at(dest, 12) | at(source, 0),
        Op::Extend { is_signed, width, dest, addend, source, rotation } => {
            let registers = at(addend.unwrap_or(Reg::PC), 16) | at(dest, 12) | at(source, 0);
            0x06A0_0070 | bit(!is_signed, 22) | bit(width == Width::Half, 20) | u32::from(rotation) << 10 | registers
        }
        Op::ExtractField { is_signed, dest, source, lowest, bits } => {
            0x07A0_0050 | bit(!is_signed, 22) | bit_field(dest, source, lowest, bits - 1)
        }
        Op::InsertField { dest, source, lowest, bits } => {
            0x07C0_0010 | bit_field(dest, source.unwrap_or(Reg::PC), lowest, lowest + bits - 1)
        }
        Op::Transfer { direction, size, reg, address } => transfer(direction, size, address) | at(reg, 12),
        Op::TransferMany { direction, order, base, writes_back, registers, has_caret } => {
            let variant = bit(has_caret, 22) | bit(writes_back, 21) | bit(direction == Direction::Load, 20);
            0x0800_0000 | (order as u32) << 23 | variant | at(base, 16) | u32::from(registers.0)
        }
        Op::Swap { width, dest, source, base } => {
            0x0100_0090 | bit(width == Width::Byte, 22) | at(base, 16) | at(dest, 12) | at(source, 0)
        }
        Op::Branch { links, offset } => branch(offset) | bit(links, 24),
        Op::BranchExchange { links, target } => 0x012F_FF10 | bit(links, 5) | at(target, 0),
        Op::CallThumb { offset } => 0xF000_0000 | branch(offset) | bit(offset & 2 != 0, 24),
        Op::ReadStatus { dest, register } => 0x010F_0000 | bit(register == StatusRegister::Spsr, 22) | at(dest, 12),
        Op::WriteStatus { register, fields, source } => {
            0x0120_F000 | bit(register == StatusRegister::Spsr, 22) | u32::from(fields) << 16 | operand(source)
        }
        Op::Swi(number) => 0x0F00_0000 | number,
        Op::Breakpoint(number) => 0x0120_0070 | u32::from(number >> 4) << 8 | u32::from(number & 15),
        Op::Nop => 0x0320_F000,
        Op::Coprocessor(bits) => bits,
    }
}

fn operand(operand: Operand) -> u32 {
    match operand {
        Operand::Immediate(immediate) => 1 << 25 | u32::from(immediate.rotation) << 8 | u32::from(immediate.byte),
        Operand::Register(reg, shift) => shifted(reg, shift),
    }
}

/// A count of 32 is stored as 0, and `RRX` as a rotation by 0.
fn shifted(reg: Reg, shift: Shift) -> u32 {
    let shift = match shift {
        Shift::ByConstant(kind, count) => u32::from(count % 32) << 7 | (kind as u32) << 5,
        Shift::ByRegister(kind, count) => at(count, 8) | (kind as u32) << 5 | 1 << 4,
        Shift::Rrx => (ShiftKind::Ror as u32) << 5,
    };
    shift | at(reg, 0)
}

fn product(dest: Reg, left: Reg, right: Reg) -> u32 {
    at(dest, 16) | at(right, 8) | 0x90 | at(left, 0)
}

fn unary(op: UnaryOp) -> u32 {
    match op {
        UnaryOp::Clz => 0x016F_0F10,
        UnaryOp::Rev => 0x06BF_0F30,
        UnaryOp::Rev16 => 0x06BF_0FB0,
        UnaryOp::Revsh => 0x06FF_0FB0,
        UnaryOp::Rbit => 0x06FF_0F30,
    }
}

fn bit_field(dest: Reg, source: Reg, lowest: u8, upper_field: u8) -> u32 {
    u32::from(upper_field) << 16 | at(dest, 12) | u32::from(lowest) << 7 | at(source, 0)
}

fn branch(offset: i32) -> u32 {
    0x0A00_0000 | (offset >> 2) as u32 & 0xFF_FFFF
}

fn transfer(direction: Direction, size: Size, Address { base, offset, subtracts, indexing }: Address) -> u32 {
    let is_before = matches!(indexing, Indexing::Offset | Indexing::Pre);
    let is_marked = matches!(indexing, Indexing::Pre | Indexing::PostAsUser);
    let address = bit(is_before, 24) | bit(!subtracts, 23) | bit(is_marked, 21) | at(base, 16);
    let loads = bit(direction == Direction::Load, 20);
    // The other sizes came later, and had to fit among data processing, so their offset is split in two.
    let (long_offset, split_offset) = match offset {
        Offset::Constant(bytes) => (u32::from(bytes), 1 << 22 | u32::from(bytes >> 4) << 8 | u32::from(bytes & 15)),
        Offset::Register(reg, shift) => (1 << 25 | shifted(reg, shift), at(reg, 0)),
    };
    address
        | match size {
            Size::Word | Size::Byte => 0x0400_0000 | bit(size == Size::Byte, 22) | loads | long_offset,
            Size::Half => 0xB0 | loads | split_offset,
            Size::SignedByte => 0xD0 | loads | split_offset,
            Size::SignedHalf => 0xF0 | loads | split_offset,
            Size::Double => 0xD0 | bit(direction == Direction::Store, 5) | split_offset,
        }
}
