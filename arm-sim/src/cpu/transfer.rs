//! Loads and stores, which in a load-store architecture are the only instructions that touch memory.
//!
//! The order of their steps shows when one register has two roles, or when an access fails half way. The order here is
//! that of the course's simulator: the accesses from the lowest address up, then the write-back, and last the load of a
//! register that is also the base.

use super::Cpu;
use super::alu;
use super::fault::FaultKind;
use super::operands::{Effective, members, width_of};
use super::unbuilt::Refusal;
use crate::isa::{Address, BlockOrder, Direction, Indexing, Reg, RegSet, Size, Width};

impl Cpu {
    #[inline(always)]
    fn load(&self, address: u32, width: Width) -> Result<u32, FaultKind> {
        self.memory.read(address, width).ok_or(FaultKind::AccessOutsideMemory { target: address })
    }

    #[inline(always)]
    fn store(&mut self, address: u32, width: Width, value: u32) -> Result<(), FaultKind> {
        self.write(address, width, value)
    }

    #[inline(always)]
    pub(super) fn transfer(
        &mut self,
        direction: Direction,
        size: Size,
        reg: Reg,
        at: Address,
    ) -> Result<(), FaultKind> {
        let Effective { address, moved_base } = self.registers.effective(at);
        let (width, partner) = (width_of(size), Reg::new(reg.index() as u32 + 1));
        let mut loaded = None;
        match (direction, size) {
            (Direction::Store, Size::Double) => {
                self.store(address, width, self.registers[reg])?;
                self.store(address + 4, width, self.registers[partner])?;
            }
            (Direction::Load, Size::Double) => {
                self.put(reg, self.load(address, width)?);
                self.put(partner, self.load(address + 4, width)?);
            }
            (Direction::Store, _) => self.store(address, width, self.registers[reg])?,
            (Direction::Load, _) => {
                let is_signed = matches!(size, Size::SignedByte | Size::SignedHalf);
                loaded = Some(alu::extend(self.load(address, width)?, 8 * width as u32, is_signed));
            }
        }
        if at.indexing != Indexing::Offset {
            self.put(at.base, moved_base);
        }
        if let Some(value) = loaded {
            self.put_exchanging(reg, value);
        }
        Ok(())
    }

    /// With a caret, an `LDM` that loads PC returns from an exception. Any other moves the registers of user mode.
    pub(super) fn transfer_many(
        &mut self,
        direction: Direction,
        order: BlockOrder,
        base: Reg,
        writes_back: bool,
        list: RegSet,
        has_caret: bool,
    ) -> Result<(), Refusal> {
        let returns = has_caret && direction == Direction::Load && list.contains(Reg::PC);
        let as_user = has_caret && !returns;
        if has_caret && !self.registers.is_privileged() || as_user && writes_back && direction == Direction::Load {
            return Err(Refusal::Undefined);
        }
        let Effective { mut address, moved_base } = Effective::of_block(order, self.registers[base], 4 * list.count());
        let (mut new_base, mut target) = (writes_back.then_some(moved_base), None);
        for reg in members(list) {
            if direction == Direction::Store {
                let value = if as_user { self.registers.as_user(|user| user[reg]) } else { self.registers[reg] };
                self.store(address, Width::Word, value)?;
            } else {
                match self.load(address, Width::Word)? {
                    value if as_user => self.registers.as_user(|user| user.set(reg, value)),
                    value if reg == base => new_base = Some(value),
                    value if reg == Reg::PC => target = Some(value),
                    value => self.registers.set(reg, value),
                }
            }
            address += 4;
        }
        if let Some(value) = new_base {
            self.registers.set(base, value);
        }
        match target {
            Some(target) if returns => self.return_from_exception(target)?,
            Some(target) => self.put_exchanging(Reg::PC, target),
            None => {}
        }
        Ok(())
    }

    pub(super) fn swap(&mut self, width: Width, dest: Reg, source: Reg, base: Reg) -> Result<(), FaultKind> {
        let address = self.registers[base];
        if !address.is_multiple_of(width as u32) {
            return Err(FaultKind::UnalignedSwap { target: address });
        }
        let old = self.load(address, width)?;
        self.store(address, width, self.registers[source])?;
        self.put(dest, old);
        Ok(())
    }
}
