//! The fetch-decode-execute cycle, one instruction at a time.
//!
//! `advance` does what the course's processor does, and may leave an instruction half done. `step` makes its faults
//! precise, by putting the registers back.

use super::fault::{Fault, FaultKind, Status};
use super::memory::Memory;
use super::operands::Access;
use super::{Cpu, block, timing, unbuilt};
use crate::isa::{Cond, Instruction, Op, Reg, Width};

impl Cpu {
    /// Executes one instruction, unless it would end after cycle `max_cycles`. The run has halted if that was an `SWI`,
    /// where PC stays, or if PC is now at the end of the image.
    pub fn step(&mut self, max_cycles: Option<u64>) -> Result<Status, Fault> {
        let (address, registers, counts) = (self.pc, self.registers, self.counts);
        if address == self.end {
            return Ok(Status::Halted);
        }
        let old_code = self.old_code.clone();
        let kind = match self.advance(max_cycles) {
            Ok(_) if self.registers.is_thumb() => FaultKind::ThumbState { target: self.pc | 1 },
            Ok(_) if self.pc == self.end => return Ok(Status::Halted),
            Ok(_) if !Memory::has(self.pc, 4) => FaultKind::PcOutsideMemory { target: self.pc },
            Ok(status) => return Ok(status),
            Err(kind) => kind,
        };
        (self.pc, self.registers, self.counts) = (address, registers, counts);
        self.old_code = old_code.or(self.old_code.take());
        Err(Fault { address, kind })
    }

    /// Executes the instruction of ARM state at PC, and does not look at where that leaves PC.
    pub(super) fn advance(&mut self, max_cycles: Option<u64>) -> Result<Status, FaultKind> {
        let word = self.fetch(self.pc, Width::Word).ok_or(FaultKind::PcOutsideMemory { target: self.pc })?;
        self.next_pc = self.pc + 4;
        let (cond, op) = match Instruction::decode(word) {
            Some(Instruction { cond, op }) => (cond, Some(op)),
            // Even an undefined instruction is skipped when its condition fails.
            None => (Cond::ALL.get(word as usize >> 28).copied().unwrap_or(Cond::Always), None),
        };
        let holds = self.holds(cond);
        let cycles = op.filter(|_| holds).map_or(timing::SKIPPED, |op| timing::cycles(op, &self.registers));
        if let Some(limit) = max_cycles
            && self.counts.cycles + cycles > limit
        {
            return Err(FaultKind::CycleLimit { limit });
        }
        let mut status = Status::Running;
        if holds {
            let op = op.ok_or_else(|| unbuilt::unknown(word).of_word(word))?;
            status = self.execute(op).map_err(|refusal| refusal.of_word(word))?;
            self.counts.are_estimated |= timing::is_estimated(op);
        }
        self.counts.instructions += 1;
        self.counts.cycles += cycles;
        if status == Status::Running {
            self.leave_old_code(word, holds && matches!(op, Some(Op::Branch { .. })));
            self.go_to(self.next_pc);
        }
        Ok(status)
    }

    /// Drops the old code if `word`, which has just run, was the last to be fetched from it.
    fn leave_old_code(&mut self, word: u32, is_taken_branch: bool) {
        let (pc, target) = (self.pc, self.next_pc);
        let loops_in_old_code = is_taken_branch
            && self.old_code.as_ref().is_some_and(|old| old.is_overwritten_block(&self.memory, target, pc));
        if loops_in_old_code && self.chain.loops_at(pc) {
            return;
        }
        if is_taken_branch {
            self.chain.note_branch(pc, target);
        }
        if loops_in_old_code {
            self.chain.cut();
        }
        self.old_code.take_if(|old| block::is_ended_by(word) || !old.has(target, Width::Word));
    }

    /// An instruction that reads PC gets the address of the instruction after the next.
    pub(super) fn go_to(&mut self, address: u32) {
        self.pc = address;
        self.registers.set(Reg::PC, address.wrapping_add(if self.registers.is_thumb() { 4 } else { 8 }));
    }

    /// Reads code, which is not always what memory now holds.
    pub(super) fn fetch(&self, address: u32, width: Width) -> Option<u32> {
        self.old_code.as_ref().and_then(|old| old.read(address, width)).or_else(|| self.memory.read(address, width))
    }

    /// `None` at the end of the image, and at a word that is not an instruction.
    pub fn next_instruction(&self) -> Option<Instruction> {
        Instruction::decode(self.fetch(self.pc, Width::Word)?).filter(|_| self.pc != self.end)
    }

    /// What the next instruction does, if its condition holds.
    fn next_op(&self) -> Option<Op> {
        self.next_instruction().filter(|next| self.holds(next.cond)).map(|next| next.op)
    }

    /// What the next instruction will cost.
    pub fn next_cycles(&self) -> u64 {
        self.next_op().map_or(timing::SKIPPED, |op| timing::cycles(op, &self.registers))
    }

    /// The memory that the next instruction will touch.
    pub fn next_access(&self) -> Option<Access> {
        self.registers.access(self.next_op()?)
    }
}
