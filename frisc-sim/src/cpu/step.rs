//! Executes one instruction, straight from its word. This is the definition of what each instruction does; `fast`
//! is a short cut for the common cases.

use super::bus::Direction;
use super::{Cpu, FaultKind, Status};
use crate::MEMORY_SIZE;
use crate::isa::{Address, AluOp, Instruction, Operand, Reg, ReturnKind, Width};

const SP: usize = Reg::SP.index();

impl Cpu {
    /// Executes the instruction at PC. After a fault, PC is still at that instruction.
    pub(super) fn execute(&mut self) -> Result<Status, FaultKind> {
        let word = self.memory.read(self.pc, Width::Word);
        let instruction = Instruction::decode(word).ok_or(FaultKind::UndefinedInstruction { word })?;
        let acts = instruction.condition().is_none_or(|cond| self.holds(cond));
        let (mut next, mut status) = (self.pc + 4, Status::Running);
        match instruction {
            _ if !acts => {}
            Instruction::Move(source, dest) => self.registers[dest.index()] = self.operand(source),
            Instruction::MoveToSr(source) => self.set_sr(self.operand(source)),
            Instruction::MoveFromSr(dest) => self.registers[dest.index()] = self.sr_with_levels(),
            Instruction::Alu(op, a, b, dest) => self.registers[dest.index()] = self.alu(op, a, b),
            Instruction::Cmp(a, b) => _ = self.alu(AluOp::Sub, a, b),
            Instruction::Push(source) => self.push(|cpu| cpu.register(source))?,
            // SP changes after the register is written, which matters for `POP R7`.
            Instruction::Pop(dest) => {
                self.registers[dest.index()] = self.load(self.registers[SP], Width::Word)?;
                self.registers[SP] = self.registers[SP].wrapping_add(4);
            }
            Instruction::Load(width, dest, address) => {
                self.note_absent_device(address, Direction::Load);
                self.registers[dest.index()] = self.load(self.address(address), width)?
            }
            Instruction::Store(width, source, address) => {
                self.note_absent_device(address, Direction::Store);
                self.store(self.address(address), width, self.register(source))?
            }
            Instruction::Jp(_, target) => next = self.operand(target),
            Instruction::Jr(_, offset) => next = self.machine.origin_of_jr(self.pc).wrapping_add_signed(offset),
            Instruction::Call(_, target) => {
                next = self.operand(target);
                self.push(|cpu| cpu.pc + 4 - cpu.machine.added_by_return())?;
            }
            Instruction::Ret(_, kind) => {
                next = self.load(self.registers[SP], Width::Word)?.wrapping_add(self.machine.added_by_return());
                self.registers[SP] = self.registers[SP].wrapping_add(4);
                self.interrupt_bits |= if kind == ReturnKind::Interrupt { self.machine.gie() } else { 0 };
                self.iif |= kind == ReturnKind::NonMaskable;
                let before = Instruction::decode(self.read(next.wrapping_sub(4), Width::Word));
                if kind == ReturnKind::Subroutine && !matches!(before, Some(Instruction::Call(..))) {
                    self.first_stray_return.get_or_insert(self.pc);
                }
            }
            Instruction::Halt(_) => (next, status) = (self.pc, Status::Halted),
        }
        if next >= MEMORY_SIZE {
            return Err(FaultKind::PcOutsideMemory { target: next & !3 });
        }
        self.has_written_result |= instruction.destination() == Some(Reg::RESULT);
        self.pc = next & !3;
        self.instructions += 1;
        self.bubbles += instruction.class().cycles() - 1;
        Ok(status)
    }

    pub(crate) fn operand(&self, operand: Operand<i32>) -> u32 {
        match operand {
            Operand::Reg(reg) => self.register(reg),
            Operand::Imm(number) => number as u32,
        }
    }

    /// The effective address with the present registers, before it is aligned.
    pub fn address(&self, address: Address<i32>) -> u32 {
        address.base.map_or(0, |base| self.register(base)).wrapping_add_signed(address.offset)
    }

    fn alu(&mut self, op: AluOp, a: Reg, b: Operand<i32>) -> u32 {
        let (a, b) = (self.register(a), self.operand(b));
        self.flags.apply(op, a, b, self.machine)
    }

    /// Pushes a word. SP changes before the value is read, which matters for `PUSH R7`.
    pub(super) fn push(&mut self, value: impl FnOnce(&Cpu) -> u32) -> Result<(), FaultKind> {
        self.registers[SP] = self.registers[SP].wrapping_sub(4);
        self.store(self.registers[SP], Width::Word, value(self))
    }
}
