//! The loop that runs predecoded instructions.
//!
//! It has no faults. Before an instruction changes anything, it makes sure that nothing unusual can come of it: no
//! address outside memory, no store to code, no jump out of the image or into Thumb state. Otherwise the loop stops,
//! and `step` executes that one instruction.

use super::alu::Shifted;
use super::memory::Memory;
use super::operands::{Access, members, width_of};
use super::predecode::{Action, Cache};
use super::{Cpu, alu, timing};
use crate::isa::{Address, AluOp, Direction, Indexing, Op, Reg, RegSet, Size, Width};

impl Cpu {
    /// Runs until cycle `until`, or to an instruction that needs `step`. It leaves the last cycles before `max_cycles`
    /// to `step` too.
    pub(super) fn run_fast(&mut self, until: u64, max_cycles: Option<u64>) {
        if self.registers.is_thumb() || self.old_code.is_some() || !self.pc.is_multiple_of(4) {
            return;
        }
        let until = max_cycles.map_or(until, |limit| until.min(limit.saturating_sub(timing::LONGEST)));
        // With the cache taken out of `self`, an entry can be read in place while the registers change.
        let mut cache = std::mem::take(&mut self.cache);
        cache.reserve(self.end);
        loop {
            self.run_decoded(&cache, until);
            match cache.get(self.pc).map(|next| next.action) {
                Some(Action::Undecoded) => cache.decode_block(&self.memory, self.pc, self.end),
                _ => break,
            }
        }
        self.cache = cache;
    }

    fn run_decoded(&mut self, cache: &Cache, until: u64) {
        // As locals, these can stay in the host's registers.
        let (mut pc, mut instructions, mut cycles) = (self.pc, self.counts.instructions, self.counts.cycles);
        while cycles < until
            && let Some(next) = cache.get(pc)
        {
            if next.cond.holds(self.registers.flags) {
                self.registers.set(Reg::PC, pc + 8);
                let Some(next_pc) = self.act(&next.action, cache, pc, &mut cycles) else { break };
                pc = next_pc;
                cycles += u64::from(next.cycles);
            } else {
                pc += 4;
                cycles += timing::SKIPPED;
            }
            instructions += 1;
        }
        (self.counts.instructions, self.counts.cycles) = (instructions, cycles);
        self.go_to(pc);
    }

    /// Does the instruction at `pc` and gives the address of the next, or changes nothing and gives `None`.
    #[inline(always)]
    fn act(&mut self, action: &Action, cache: &Cache, pc: u32, cycles: &mut u64) -> Option<u32> {
        let registers = &mut self.registers;
        match *action {
            Action::Undecoded | Action::Rare => return None,
            Action::Set { dest, value } => registers.set(dest, value),
            Action::Copy { dest, source } => registers.set(dest, registers[source]),
            Action::AddConstant { dest, left, value } => registers.set(dest, registers[left].wrapping_add(value)),
            Action::Add { dest, left, right } => registers.set(dest, registers[left].wrapping_add(registers[right])),
            Action::Subtract { dest, left, right } => {
                registers.set(dest, registers[left].wrapping_sub(registers[right]))
            }
            Action::CompareConstant { left, value } => self.compare(left, value),
            Action::Compare { left, right } => self.compare(left, self.registers[right]),
            Action::Alu { op, sets_flags, dest, left, right } => {
                let (result, flags) = registers.flags.apply(op, registers[left], registers.operand(right));
                if sets_flags {
                    registers.flags = flags;
                }
                if !op.compares() {
                    registers.set(dest, result);
                }
            }
            Action::LoadWord { reg, base, offset } => {
                registers.set(reg, self.memory.read(registers[base].wrapping_add_signed(offset), Width::Word)?);
            }
            Action::StoreWord { reg, base, offset } => {
                self.store_data(cache, self.registers[base].wrapping_add_signed(offset), Width::Word, reg)?;
            }
            Action::PushOne(reg) => {
                let address = registers[Reg::SP].wrapping_sub(4);
                self.store_data(cache, address, Width::Word, reg)?;
                self.registers.set(Reg::SP, address);
            }
            Action::PopOne(reg) => {
                let value = self.memory.read(registers[Reg::SP], Width::Word)?;
                registers.set(Reg::SP, registers[Reg::SP] + 4);
                registers.set(reg, value);
            }
            Action::Load { size, reg, address } => self.load_one(size, reg, address)?,
            Action::Store { size, reg, address } => self.store_one(cache, size, reg, address)?,
            Action::Push { list, bytes } => self.push(cache, list, bytes)?,
            Action::Pop { list, bytes } => return self.pop(cache, list, bytes, pc),
            Action::Branch { links, target } => {
                let target = ordinary_target(cache, target)?;
                if links {
                    registers.set(Reg::LR, pc + 4);
                }
                self.chain.note_branch(pc, target);
                return Some(target);
            }
            Action::JumpTo(reg) => return ordinary_target(cache, registers[reg]),
            Action::Other(op) => *cycles += self.other(cache, op, pc)?,
        }
        Some(pc + 4)
    }

    #[inline(always)]
    fn compare(&mut self, left: Reg, right: u32) {
        let flags = self.registers.flags;
        (_, self.registers.flags) = flags.apply(AluOp::Cmp, self.registers[left], Shifted::unchanged(right, flags));
    }

    #[inline(always)]
    fn store_data(&mut self, cache: &Cache, address: u32, width: Width, reg: Reg) -> Option<()> {
        is_data(cache, address, width as u32).then(|| self.memory.write(address, width, self.registers[reg]))
    }

    #[inline(always)]
    fn load_one(&mut self, size: Size, reg: Reg, at: Address) -> Option<()> {
        let effective = self.registers.effective(at);
        let value = self.memory.read(effective.address, width_of(size))?;
        if at.indexing != Indexing::Offset {
            self.registers.set(at.base, effective.moved_base);
        }
        self.registers.set(reg, alu::loaded(value, size));
        Some(())
    }

    #[inline(always)]
    fn store_one(&mut self, cache: &Cache, size: Size, reg: Reg, at: Address) -> Option<()> {
        let effective = self.registers.effective(at);
        self.store_data(cache, effective.address, width_of(size), reg)?;
        if at.indexing != Indexing::Offset {
            self.registers.set(at.base, effective.moved_base);
        }
        Some(())
    }

    #[inline(always)]
    fn push(&mut self, cache: &Cache, list: RegSet, bytes: u32) -> Option<()> {
        let bottom = self.registers[Reg::SP].wrapping_sub(bytes);
        is_data(cache, bottom, bytes).then(|| {
            for (place, reg) in (0..).zip(members(list)) {
                self.memory.write(bottom + 4 * place, Width::Word, self.registers[reg]);
            }
            self.registers.set(Reg::SP, bottom);
        })
    }

    /// Gives the address of the next instruction.
    #[inline(always)]
    fn pop(&mut self, cache: &Cache, list: RegSet, bytes: u32, pc: u32) -> Option<u32> {
        let bottom = self.registers[Reg::SP];
        // If the last word is in memory then so are the others.
        let last = self.memory.read(bottom.checked_add(bytes - 4)?, Width::Word)?;
        let next_pc = if list.contains(Reg::PC) { ordinary_target(cache, last)? } else { pc + 4 };
        for (place, reg) in (0..).zip(members(list)) {
            self.registers.set(reg, self.memory.read(bottom + 4 * place, Width::Word)?);
        }
        self.registers.set(Reg::SP, bottom + bytes);
        Some(next_pc)
    }

    /// Uses the general `execute`, and gives the cycles. Once its access is known to be harmless, such an instruction
    /// can only fail before it has changed anything.
    #[inline(never)]
    fn other(&mut self, cache: &Cache, op: Op, pc: u32) -> Option<u64> {
        let is_harmless = |Access { direction, address, bytes }| match direction {
            Direction::Load => Memory::has(address, bytes),
            Direction::Store => is_data(cache, address, bytes),
        };
        if !self.registers.access(op).is_none_or(is_harmless) {
            return None;
        }
        let cycles = timing::cycles(op, &self.registers);
        self.pc = pc;
        self.execute(op).ok()?;
        // The store changed no code, so there is no old code to run.
        self.old_code = None;
        self.counts.are_estimated |= timing::is_estimated(op);
        Some(cycles)
    }
}

#[inline(always)]
fn is_data(cache: &Cache, address: u32, bytes: u32) -> bool {
    Memory::has(address, bytes) && !cache.is_code(address, bytes)
}

/// Gives `target` if it is a word of ARM state that the cache has an entry for.
#[inline(always)]
fn ordinary_target(cache: &Cache, target: u32) -> Option<u32> {
    cache.get(target).filter(|_| target.is_multiple_of(4)).map(|_| target)
}
