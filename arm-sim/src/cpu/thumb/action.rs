//! What a Thumb instruction is translated to. Most are short forms of ARM instructions, and so become an [`Op`].

use crate::isa::{
    Address, AluOp, BlockOrder, Cond, Direction, Indexing, Offset, Op, Operand, Reg, RegSet, Size, Width,
};

#[derive(Clone, Copy)]
pub enum Action {
    /// One that ARM state has too.
    Arm(Op),
    /// Data processing with an operand that ARM state cannot express. `ORN` is an `ORR` that inverts it.
    Alu { op: AluOp, sets_flags: bool, dest: Reg, left: Reg, right: Source, inverts: bool },
    /// Offsets are in bytes, from the instruction's address plus 4.
    BranchIf { cond: Cond, offset: i32 },
    /// `CBZ` and `CBNZ`.
    BranchOnZero { reg: Reg, if_zero: bool, offset: i32 },
    /// `BLX` with a label.
    CallArm { target: u32 },
    /// `TBB` and `TBH`.
    BranchByTable { width: Width, base: Reg, index: Reg },
    /// `LDRD` and `STRD`, whose two registers need not be neighbours here.
    TransferPair { direction: Direction, first: Reg, second: Reg, address: Address },
}

#[derive(Clone, Copy)]
pub enum Source {
    Operand(Operand),
    /// The carry out of the shifter is the top bit if it is rotated, and otherwise the carry flag.
    Constant {
        value: u32,
        is_rotated: bool,
    },
}

pub fn with_constant(op: AluOp, sets_flags: bool, dest: Reg, left: Reg, value: u32) -> Action {
    Action::Alu { op, sets_flags, dest, left, right: Source::Constant { value, is_rotated: false }, inverts: false }
}

/// `[base, #offset]` in the instruction at `pc`. As a base, PC is first rounded down to a multiple of 4.
pub fn at_offset(base: Reg, offset: i32, pc: u32) -> Address {
    let offset = if base == Reg::PC { offset - (pc & 2) as i32 } else { offset };
    let distance = Offset::Constant(offset.unsigned_abs() as u16);
    Address { base, offset: distance, subtracts: offset < 0, indexing: Indexing::Offset }
}

pub fn transfer(direction: Direction, size: Size, reg: Reg, address: Address) -> Action {
    Action::Arm(Op::Transfer { direction, size, reg, address })
}

pub fn transfer_many(direction: Direction, order: BlockOrder, base: Reg, writes_back: bool, list: u32) -> Action {
    let registers = RegSet(list as u16);
    Action::Arm(Op::TransferMany { direction, order, base, writes_back, registers, has_caret: false })
}

pub fn load_if(is_load: bool) -> Direction {
    if is_load { Direction::Load } else { Direction::Store }
}
