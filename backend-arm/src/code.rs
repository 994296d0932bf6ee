//! Builds the instructions, and the short sequences of them, that every level uses.

use arm_sim::isa::{
    Address, AluOp, Cond, Direction, Immediate, Indexing, Offset, Op, Operand, Reg, RegSet, Shift, ShiftKind, Size,
};
use ppjc_ir::{Comparison, Scalar};
use ppjc_machine::Label;
use ppjc_machine::program::Trap;

use crate::item::{Action, Item};

/// The largest constant that a load or a store can add to its base register, or subtract from it.
pub const MAX_OFFSET: i32 = 0xFFF;
/// This fills the field that `MOV` and `CMP` each leave unused.
const UNUSED: Reg = Reg::new(0);

/// The operand for a constant, if it is a byte rotated by an even number of places.
pub fn immediate(value: i32) -> Option<Operand> {
    Immediate::of(value as u32).map(Operand::Immediate)
}

pub const fn byte(byte: u8) -> Operand {
    Operand::Immediate(Immediate { byte, rotation: 0 })
}

pub fn plain(reg: Reg) -> Operand {
    Operand::Register(reg, Shift::NONE)
}

pub fn times_four() -> Shift {
    Shift::ByConstant(ShiftKind::Lsl, 2)
}

pub fn alu(op: AluOp, dest: Reg, left: Reg, right: Operand) -> Item {
    Op::Alu { op, sets_flags: false, dest, left, right }.into()
}

pub fn mov(dest: Reg, source: Operand) -> Item {
    alu(AluOp::Mov, dest, UNUSED, source)
}

pub fn mvn(dest: Reg, source: Operand) -> Item {
    alu(AluOp::Mvn, dest, UNUSED, source)
}

/// `CMP`, or another instruction that only sets the flags.
pub fn test(op: AluOp, left: Reg, right: Operand) -> Item {
    Op::Alu { op, sets_flags: true, dest: UNUSED, left, right }.into()
}

pub fn cmp(left: Reg, right: Operand) -> Item {
    test(AluOp::Cmp, left, right)
}

pub fn trap(cond: Cond, trap: Trap) -> Item {
    Item { cond, action: Action::Trap(trap) }
}

pub fn list(registers: &[Reg]) -> RegSet {
    RegSet(registers.iter().fold(0, |bits, reg| bits | 1 << reg.index()))
}

pub fn at(base: Reg, offset: i32) -> Address {
    assert!(offset.abs() <= MAX_OFFSET);
    Address {
        base,
        offset: Offset::Constant(offset.unsigned_abs() as u16),
        subtracts: offset < 0,
        indexing: Indexing::Offset,
    }
}

pub fn indexed(base: Reg, index: Reg, shift: Shift) -> Address {
    Address { base, offset: Offset::Register(index, shift), subtracts: false, indexing: Indexing::Offset }
}

/// The constant that an address adds to its base, if that is all that it does.
pub fn offset_of(address: Address) -> Option<i32> {
    let (Offset::Constant(bytes), Indexing::Offset) = (address.offset, address.indexing) else { return None };
    Some(if address.subtracts { -i32::from(bytes) } else { bytes.into() })
}

pub fn transfer(direction: Direction, size: Size, reg: Reg, address: Address) -> Item {
    Op::Transfer { direction, size, reg, address }.into()
}

pub fn size(scalar: Scalar) -> Size {
    if scalar == Scalar::Int { Size::Word } else { Size::Byte }
}

pub fn signed(comparison: Comparison) -> Cond {
    match comparison {
        Comparison::Eq => Cond::Eq,
        Comparison::Ne => Cond::Ne,
        Comparison::Lt => Cond::Lt,
        Comparison::Le => Cond::Le,
        Comparison::Gt => Cond::Gt,
        Comparison::Ge => Cond::Ge,
    }
}

/// ARM numbers its conditions in pairs of opposites.
pub fn opposite(cond: Cond) -> Cond {
    Cond::ALL[cond as usize ^ 1]
}

/// Makes `dest` 1 if the flags meet `cond`, and otherwise 0.
pub fn set_if(cond: Cond, dest: Reg) -> [Item; 2] {
    [mov(dest, byte(1)).when(cond), mov(dest, byte(0)).when(opposite(cond))]
}

/// Cuts a number into at most four immediates that have no bit in common. Zero gives none.
fn pieces(mut value: u32) -> impl Iterator<Item = Operand> {
    std::iter::from_fn(move || {
        let lowest = (value != 0).then(|| value.trailing_zeros() & !1)?;
        let piece = if Immediate::of(value).is_some() { value } else { value & 0xFF << lowest };
        value ^= piece;
        immediate(piece as i32)
    })
}

/// Builds a constant from immediates. Each takes one cycle, so only a constant that needs four is slower than a load
/// from a literal pool.
pub fn constant(dest: Reg, value: i32) -> Vec<Item> {
    let (ones, zeros) = (value as u32, !value as u32);
    let (first, next, bits) = if pieces(ones).count() <= pieces(zeros).count() {
        (AluOp::Mov, AluOp::Orr, ones)
    } else {
        (AluOp::Mvn, AluOp::Bic, zeros)
    };
    let mut pieces = pieces(bits);
    let first = alu(first, dest, UNUSED, pieces.next().unwrap_or(byte(0)));
    std::iter::once(first).chain(pieces.map(|piece| alu(next, dest, dest, piece))).collect()
}

/// Adds any constant. There is no instruction if there is nothing to do.
pub fn add(dest: Reg, mut source: Reg, value: i32) -> Vec<Item> {
    let op = if value < 0 { AluOp::Sub } else { AluOp::Add };
    let mut code: Vec<_> =
        pieces(value.unsigned_abs()).map(|piece| alu(op, dest, std::mem::replace(&mut source, dest), piece)).collect();
    code.extend((source != dest).then(|| mov(dest, plain(source))));
    code
}

/// Loads or stores at any distance from `base`. A far place is reached through LR, which every frame has saved.
pub fn transfer_in_frame(direction: Direction, size: Size, reg: Reg, base: Reg, offset: i32) -> Vec<Item> {
    let near = offset % (MAX_OFFSET + 1);
    let (mut code, base) =
        if near == offset { (Vec::new(), base) } else { (add(Reg::LR, base, offset - near), Reg::LR) };
    code.push(transfer(direction, size, reg, at(base, near)));
    code
}

/// Faults if `lowest` is below the stack's limit. The comparison is signed, as a large frame can take it below zero.
pub fn check_stack(lowest: Reg) -> [Item; 2] {
    [Action::CompareWithLimit(lowest).into(), trap(Cond::Lt, Trap::StackOverflow)]
}

/// Stores `zero` in the words from `start` on. `count` says how many bytes they have, and is counted down to 0.
pub fn zero_loop(start: Reg, count: Reg, zero: Reg, top: Label) -> [Item; 4] {
    [
        Action::Label(top).into(),
        Op::Alu { op: AluOp::Sub, sets_flags: true, dest: count, left: count, right: byte(4) }.into(),
        transfer(Direction::Store, Size::Word, zero, indexed(start, count, Shift::NONE)),
        Item { cond: Cond::Ne, action: Action::Jump(top) },
    ]
}
