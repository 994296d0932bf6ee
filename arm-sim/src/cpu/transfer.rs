//! Loads and stores, which in a load-store architecture are the only instructions that touch memory.
//!
//! The order of their steps shows when one register has two roles, or when an access fails half way. The order here is
//! that of the course's simulator: the accesses from the lowest address up, then the write-back, and last the load of a
//! register that is also the base.

use super::Cpu;
use super::alu;
use super::block::OldCode;
use super::fault::FaultKind;
use super::memory::Memory;
use super::operands::{Effective, members, width_of};
use super::unbuilt::Refusal;
use crate::MEMORY_SIZE;
use crate::isa::{Address, BlockOrder, Direction, Indexing, Reg, RegSet, Size, Width};

impl Cpu {
    #[inline(always)]
    pub(super) fn load(&self, address: u32, width: Width) -> Result<u32, FaultKind> {
        self.memory.read(address, width).ok_or(FaultKind::AccessOutsideMemory { target: address })
    }

    /// Any store may be one to code, which both the running block and the cache have to know.
    fn store(&mut self, address: u32, width: Width, value: u32) -> Result<(), FaultKind> {
        if self.old_code.is_none() {
            self.old_code = OldCode::before_store(&self.memory, self.pc, address, width);
        }
        if !Memory::has(address, width as u32) {
            // An unaligned store across the end of memory writes the bytes that fit.
            for (inside, byte) in (address..MEMORY_SIZE).zip(value.to_le_bytes()) {
                self.store(inside, Width::Byte, byte.into())?;
            }
            return Err(FaultKind::AccessOutsideMemory { target: address });
        }
        self.cache.forget(address, width as u32);
        self.memory.write(address, width, value);
        Ok(())
    }

    pub(super) fn transfer(
        &mut self,
        direction: Direction,
        size: Size,
        reg: Reg,
        at: Address,
    ) -> Result<(), FaultKind> {
        if size == Size::Double {
            return self.transfer_pair(direction, [reg, Reg::new(reg.index() as u32 + 1)], at);
        }
        let Effective { address, moved_base } = self.registers.effective(at);
        match direction {
            Direction::Store => {
                self.store(address, width_of(size), self.registers[reg])?;
                self.write_back(at, moved_base);
            }
            Direction::Load => {
                let value = alu::loaded(self.load(address, width_of(size))?, size);
                self.write_back(at, moved_base);
                self.put_exchanging(reg, value);
            }
        }
        Ok(())
    }

    /// Only here does the write-back win over a load of the base, and a post-indexed one see a newly loaded offset.
    pub(super) fn transfer_pair(&mut self, direction: Direction, pair: [Reg; 2], at: Address) -> Result<(), FaultKind> {
        let (base, Effective { mut address, mut moved_base }) = (self.registers[at.base], self.registers.effective(at));
        for reg in pair {
            match direction {
                Direction::Store => self.store(address, Width::Word, self.registers[reg])?,
                Direction::Load => self.put(reg, self.load(address, Width::Word)?),
            }
            address += 4;
        }
        if at.indexing == Indexing::Post {
            moved_base = self.registers.moved(base, at);
        }
        self.write_back(at, moved_base);
        Ok(())
    }

    fn write_back(&mut self, at: Address, moved_base: u32) {
        if at.indexing != Indexing::Offset {
            self.put(at.base, moved_base);
        }
    }

    /// With a caret, an `LDM` that loads PC returns from an exception. Any other moves the registers of user mode.
    /// ARMv7 has no `LDM` that both loads its base and writes it back, though an assembler only warns of one.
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
        let is_ambiguous = direction == Direction::Load && writes_back && (as_user || list.contains(base));
        if is_ambiguous || has_caret && !self.registers.is_privileged() {
            return Err(Refusal::Undefined);
        }
        // System mode has the registers of user mode in use, but the course's simulator moves a hidden copy of them.
        if as_user && self.registers.is_in_user_bank() {
            return Err(Refusal::Unsupported);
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

    pub(super) fn swap(&mut self, width: Width, dest: Reg, source: Reg, base: Reg) -> Result<(), Refusal> {
        // No assembler writes this. If its jump failed, the store would have to be undone to make the fault precise.
        if dest == Reg::PC {
            return Err(Refusal::Unsupported);
        }
        let address = self.registers[base];
        if !address.is_multiple_of(width as u32) {
            return Err(FaultKind::UnalignedSwap { target: address }.into());
        }
        let old = self.load(address, width)?;
        self.store(address, width, self.registers[source])?;
        self.put(dest, old);
        Ok(())
    }
}
