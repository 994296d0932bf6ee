//! Predecoding: each word of the program is decoded once, and kept in the form that is quickest to execute.
//!
//! An [`Op`] describes any instruction, so executing one takes several choices: of the operation, the operand, the
//! shift. The few forms that make up most of a program each get an [`Action`] of their own, which takes one choice.

use super::alu::TruthTable;
use super::memory::{Memory, PAGE};
use super::registers::Registers;
use super::{block, timing};
use crate::isa::{
    Address, AluOp, BlockOrder, Cond, Direction, Indexing, Instruction, Offset, Op, Operand, Reg, RegSet, Shift, Size,
    Width,
};
use crate::{LOAD_ADDRESS, MEMORY_SIZE};

const WORDS_IN_PAGE: usize = PAGE as usize / 4;

/// Only those that say so can write PC.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Action {
    /// Not decoded yet, or overwritten since.
    Undecoded,
    /// Left to `step`.
    Rare,
    Set {
        dest: Reg,
        value: u32,
    },
    Copy {
        dest: Reg,
        source: Reg,
    },
    AddConstant {
        dest: Reg,
        left: Reg,
        value: u32,
    },
    Add {
        dest: Reg,
        left: Reg,
        right: Reg,
    },
    Subtract {
        dest: Reg,
        left: Reg,
        right: Reg,
    },
    CompareConstant {
        left: Reg,
        value: u32,
    },
    Compare {
        left: Reg,
        right: Reg,
    },
    /// Any other data processing.
    Alu {
        op: AluOp,
        sets_flags: bool,
        dest: Reg,
        left: Reg,
        right: Operand,
    },
    LoadWord {
        reg: Reg,
        base: Reg,
        offset: i32,
    },
    StoreWord {
        reg: Reg,
        base: Reg,
        offset: i32,
    },
    PushOne(Reg),
    PopOne(Reg),
    /// Any other load of one register.
    Load {
        size: Size,
        reg: Reg,
        address: Address,
    },
    /// Any other store of one register.
    Store {
        size: Size,
        reg: Reg,
        address: Address,
    },
    Push {
        list: RegSet,
        bytes: u32,
    },
    /// The list may have PC, and has no SP.
    Pop {
        list: RegSet,
        bytes: u32,
    },
    /// Jumps.
    Branch {
        links: bool,
        target: u32,
    },
    /// Jumps to the address in a register.
    JumpTo(Reg),
    /// Any other instruction that does not end a block. Its cycles are counted as it runs.
    Other(Op),
}

#[derive(Clone, Copy)]
pub struct Predecoded {
    pub cond: TruthTable,
    /// If the condition holds.
    pub cycles: u8,
    pub action: Action,
}

impl Predecoded {
    const UNDECODED: Predecoded =
        Predecoded { cond: TruthTable::of(Cond::Always), cycles: 0, action: Action::Undecoded };
    const RARE: Predecoded = Predecoded { action: Action::Rare, ..Predecoded::UNDECODED };

    fn new(Instruction { cond, op }: Instruction, address: u32) -> Predecoded {
        let action = jump(op, address).unwrap_or_else(|| match op {
            _ if block::is_last(op) => Action::Rare,
            Op::Alu { op, sets_flags, dest, left, right } => data_processing(op, sets_flags, dest, left, right),
            Op::Transfer { size: Size::Double, .. } => Action::Other(op),
            Op::Transfer { direction, size, reg, address } => transfer(direction, size, reg, address),
            _ => push_or_pop(op).unwrap_or(Action::Other(op)),
        });
        // Only a multiplication's time depends on the registers, and it is among the others.
        let cycles = if matches!(action, Action::Other(_)) { 0 } else { timing::cycles(op, &Registers::at_reset()) };
        Predecoded { cond: TruthTable::of(cond), cycles: cycles as u8, action }
    }

    fn is_decoded(&self) -> bool {
        !matches!(self.action, Action::Undecoded)
    }
}

/// The branches, and the usual ways to return.
fn jump(op: Op, address: u32) -> Option<Action> {
    match op {
        Op::Branch { links, offset } => {
            Some(Action::Branch { links, target: (address + 8).wrapping_add_signed(offset) })
        }
        Op::BranchExchange { links: false, target } => Some(Action::JumpTo(target)),
        Op::Alu {
            op: AluOp::Mov,
            sets_flags: false,
            dest: Reg::PC,
            right: Operand::Register(source, Shift::NONE),
            ..
        } => Some(Action::JumpTo(source)),
        Op::Transfer { direction: Direction::Load, size: Size::Word, reg: Reg::PC, address: POPPED } => {
            Some(Action::Pop { list: RegSet(1 << Reg::PC.index()), bytes: 4 })
        }
        Op::TransferMany { registers, .. } if registers.contains(Reg::PC) => push_or_pop(op),
        _ => None,
    }
}

fn data_processing(op: AluOp, sets_flags: bool, dest: Reg, left: Reg, right: Operand) -> Action {
    use Operand::{Immediate, Register};
    match (op, sets_flags, right) {
        (AluOp::Mov, false, Immediate(value)) => Action::Set { dest, value: value.value() },
        (AluOp::Mvn, false, Immediate(value)) => Action::Set { dest, value: !value.value() },
        (AluOp::Mov, false, Register(source, Shift::NONE)) => Action::Copy { dest, source },
        (AluOp::Add, false, Immediate(value)) => Action::AddConstant { dest, left, value: value.value() },
        (AluOp::Sub, false, Immediate(value)) => {
            Action::AddConstant { dest, left, value: value.value().wrapping_neg() }
        }
        (AluOp::Add, false, Register(right, Shift::NONE)) => Action::Add { dest, left, right },
        (AluOp::Sub, false, Register(right, Shift::NONE)) => Action::Subtract { dest, left, right },
        (AluOp::Cmp, _, Immediate(value)) => Action::CompareConstant { left, value: value.value() },
        (AluOp::Cmp, _, Register(right, Shift::NONE)) => Action::Compare { left, right },
        _ => Action::Alu { op, sets_flags, dest, left, right },
    }
}

/// `[SP, #-4]!`, which is how an assembler writes a `PUSH` of one register.
const PUSHED: Address =
    Address { base: Reg::SP, offset: Offset::Constant(4), subtracts: true, indexing: Indexing::Pre };
/// `[SP], #4`
const POPPED: Address = Address { subtracts: false, indexing: Indexing::Post, ..PUSHED };

fn transfer(direction: Direction, size: Size, reg: Reg, address: Address) -> Action {
    match (direction, size, address) {
        (Direction::Store, Size::Word, PUSHED) => Action::PushOne(reg),
        (Direction::Load, Size::Word, POPPED) => Action::PopOne(reg),
        (
            _,
            Size::Word,
            Address { base, offset: Offset::Constant(distance), subtracts, indexing: Indexing::Offset },
        ) => {
            let offset = if subtracts { -i32::from(distance) } else { distance.into() };
            match direction {
                Direction::Load => Action::LoadWord { reg, base, offset },
                Direction::Store => Action::StoreWord { reg, base, offset },
            }
        }
        (Direction::Load, ..) => Action::Load { size, reg, address },
        (Direction::Store, ..) => Action::Store { size, reg, address },
    }
}

fn push_or_pop(op: Op) -> Option<Action> {
    let Op::TransferMany { direction, order, base: Reg::SP, writes_back: true, registers: list, has_caret: false } = op
    else {
        return None;
    };
    let bytes = 4 * list.count();
    match (direction, order) {
        (Direction::Store, BlockOrder::DecrementBefore) => Some(Action::Push { list, bytes }),
        (Direction::Load, BlockOrder::IncrementAfter) if !list.contains(Reg::SP) => Some(Action::Pop { list, bytes }),
        _ => None,
    }
}

/// One entry for each word of the pages that the image is in.
///
/// Where a word is decoded, so is the rest of its block. So a store that touches no decoded word cannot change the
/// running block.
#[derive(Default)]
pub struct Cache(Vec<Predecoded>);

/// A debugger keeps many copies of the processor and runs few of them, so a copy starts with an empty cache.
impl Clone for Cache {
    fn clone(&self) -> Cache {
        Cache::default()
    }
}

impl Cache {
    #[inline(always)]
    fn index(address: u32) -> usize {
        (address.wrapping_sub(LOAD_ADDRESS) / 4) as usize
    }

    /// The entry of the word that `address` is in.
    #[inline(always)]
    pub fn get(&self, address: u32) -> Option<&Predecoded> {
        self.0.get(Cache::index(address))
    }

    /// Makes room for an image that ends at `end`, unless there is room already.
    pub fn reserve(&mut self, end: u32) {
        self.0.resize(Cache::index(end.min(MEMORY_SIZE)).next_multiple_of(WORDS_IN_PAGE), Predecoded::UNDECODED);
    }

    /// Decodes from `start`, which has an entry, to the end of its block. Only `step` may stop at the image's `end`, or
    /// run off the end of memory.
    pub fn decode_block(&mut self, memory: &Memory, start: u32, end: u32) {
        for address in (start..(start + 1).next_multiple_of(PAGE)).step_by(4) {
            let word = memory.read(address, Width::Word).filter(|_| address != end && Memory::has(address + 4, 4));
            self.0[Cache::index(address)] = match word.and_then(Instruction::decode) {
                Some(instruction) => Predecoded::new(instruction, address),
                None => Predecoded::RARE,
            };
            if word.is_none_or(block::is_ended_by) {
                break;
            }
        }
    }

    /// Whether any of these bytes, which are in memory, has been decoded.
    #[inline(always)]
    pub fn is_code(&self, address: u32, bytes: u32) -> bool {
        let is_decoded = |address| self.get(address).is_some_and(Predecoded::is_decoded);
        // The stack is usually above the program, and then the first comparison settles it.
        address < LOAD_ADDRESS + 4 * self.0.len() as u32
            && (is_decoded(address + bytes - 1) || (0..bytes.div_ceil(4)).any(|word| is_decoded(address + 4 * word)))
    }

    /// To be told of a store of at most a word. It forgets whole pages, so that no block is left half decoded.
    pub fn forget(&mut self, address: u32, bytes: u32) {
        for byte in [address, address + bytes - 1] {
            if self.is_code(byte, 1) {
                self.0[Cache::index(byte / PAGE * PAGE)..][..WORDS_IN_PAGE].fill(Predecoded::UNDECODED);
            }
        }
    }
}
