//! The addressing modes: how an instruction finds its second operand, and the effective address of a load or a store.
//! Nothing here changes a register, so a debugger can ask what the next instruction is going to touch.

use super::alu::Shifted;
use super::registers::Registers;
use crate::isa::{Address, BlockOrder, Direction, Indexing, Offset, Op, Operand, Reg, RegSet, Shift, Size, Width};

/// The memory that one instruction reads or writes. A swap does both, and counts as a store.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub direction: Direction,
    /// The lowest.
    pub address: u32,
    pub bytes: u32,
}

/// Where a load or a store goes, and what its base register becomes if it is written back.
#[derive(Clone, Copy)]
pub struct Effective {
    pub address: u32,
    pub moved_base: u32,
}

impl Effective {
    /// Of an `LDM` or an `STM`. Whichever way it goes, the lowest register has the lowest address.
    #[inline(always)]
    pub fn of_block(order: BlockOrder, base: u32, bytes: u32) -> Effective {
        let (above, below) = (base.wrapping_add(bytes), base.wrapping_sub(bytes));
        match order {
            BlockOrder::IncrementAfter => Effective { address: base, moved_base: above },
            BlockOrder::IncrementBefore => Effective { address: base.wrapping_add(4), moved_base: above },
            BlockOrder::DecrementAfter => Effective { address: below.wrapping_add(4), moved_base: below },
            BlockOrder::DecrementBefore => Effective { address: below, moved_base: below },
        }
    }
}

/// The width of each access that a load or a store of this size makes.
#[inline(always)]
pub fn width_of(size: Size) -> Width {
    match size {
        Size::Byte | Size::SignedByte => Width::Byte,
        Size::Half | Size::SignedHalf => Width::Half,
        Size::Word | Size::Double => Width::Word,
    }
}

/// The registers of a set from the lowest, in one turn for each.
#[inline(always)]
pub fn members(RegSet(mut rest): RegSet) -> impl Iterator<Item = Reg> {
    std::iter::from_fn(move || {
        let lowest = (rest != 0).then(|| Reg::new(rest.trailing_zeros()))?;
        rest &= rest - 1;
        Some(lowest)
    })
}

impl Registers {
    #[inline(always)]
    pub fn operand(&self, operand: Operand) -> Shifted {
        match operand {
            Operand::Immediate(immediate) => Shifted::immediate(immediate, self.flags),
            Operand::Register(reg, shift) => self.shifted(reg, shift),
        }
    }

    #[inline(always)]
    pub fn shifted(&self, reg: Reg, shift: Shift) -> Shifted {
        let input = Shifted::unchanged(self[reg], self.flags);
        match shift {
            Shift::ByConstant(kind, count) => input.by(kind, count),
            Shift::ByRegister(kind, count) => input.by(kind, self[count] as u8),
            Shift::Rrx => input.through_carry(),
        }
    }

    /// `base`, with the offset of `address` added or subtracted.
    #[inline(always)]
    pub fn moved(&self, base: u32, address: Address) -> u32 {
        let offset = match address.offset {
            Offset::Constant(offset) => offset.into(),
            Offset::Register(reg, shift) => self.shifted(reg, shift).value,
        };
        if address.subtracts { base.wrapping_sub(offset) } else { base.wrapping_add(offset) }
    }

    #[inline(always)]
    pub fn effective(&self, address: Address) -> Effective {
        let base = self[address.base];
        let moved_base = self.moved(base, address);
        match address.indexing {
            Indexing::Offset | Indexing::Pre => Effective { address: moved_base, moved_base },
            Indexing::Post | Indexing::PostAsUser => Effective { address: base, moved_base },
        }
    }

    pub fn access(&self, op: Op) -> Option<Access> {
        Some(match op {
            Op::Transfer { direction, size, address, .. } => {
                let bytes = if size == Size::Double { 8 } else { width_of(size) as u32 };
                Access { direction, address: self.effective(address).address, bytes }
            }
            Op::TransferMany { direction, order, base, registers, .. } => {
                let bytes = 4 * registers.count();
                Access { direction, address: Effective::of_block(order, self[base], bytes).address, bytes }
            }
            Op::Swap { width, base, .. } => {
                Access { direction: Direction::Store, address: self[base], bytes: width as u32 }
            }
            _ => return None,
        })
    }
}
