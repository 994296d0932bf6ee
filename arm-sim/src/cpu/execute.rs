//! What each instruction means: the execute stage of an interpreter. `transfer` has the loads and the stores.
//!
//! While an instruction runs, R15 holds its address plus 8, because the first ARM had by then fetched two more. A write
//! to PC goes to `next_pc` instead, and takes effect when the instruction is over.

use super::Cpu;
use super::alu::{self, Shifted};
use super::fault::{FaultKind, Status};
use super::registers::{PRIVILEGED_BITS, THUMB_BIT, USER_BITS};
use super::unbuilt::{self, Refusal};
use crate::isa::{AluOp, Op, Reg, StatusRegister};

/// The bit of CPSR that makes loads and stores big-endian.
const ENDIAN_BIT: u32 = 0x200;
/// The bits that SPSR has. The others are reserved.
const SPSR_BITS: u32 = 0xFF1F_FFFF;

impl Cpu {
    /// Does `op`, whose condition holds. After an error, some of its work may have been done.
    pub(super) fn execute(&mut self, op: Op) -> Result<Status, Refusal> {
        let registers = &self.registers;
        match op {
            Op::Alu { op, sets_flags, dest, left, right } => {
                self.process_data(op, sets_flags, dest, registers[left], registers.operand(right))?;
            }
            Op::MoveHalf { is_top: false, dest, value } => self.put(dest, value.into()),
            Op::MoveHalf { is_top: true, dest, value } => {
                self.put(dest, u32::from(value) << 16 | registers[dest] & 0xFFFF);
            }
            Op::Multiply { sets_flags, dest, left, right, addend } => {
                let result = registers[left].wrapping_mul(registers[right]).wrapping_add(self.or_zero(addend));
                if sets_flags {
                    self.registers.flags.set_sign_and_zero((result as i32) < 0, result == 0);
                }
                self.put(dest, result);
            }
            Op::MultiplySubtract { dest, left, right, minuend } => {
                self.put(dest, registers[minuend].wrapping_sub(registers[left].wrapping_mul(registers[right])));
            }
            Op::MultiplyLong { is_signed, accumulates, sets_flags, low, high, left, right } => {
                let widen = |reg| if is_signed { registers[reg] as i32 as u64 } else { u64::from(registers[reg]) };
                let addend = if accumulates { u64::from(registers[high]) << 32 | u64::from(registers[low]) } else { 0 };
                let result = widen(left).wrapping_mul(widen(right)).wrapping_add(addend);
                if sets_flags {
                    self.registers.flags.set_sign_and_zero((result as i64) < 0, result == 0);
                }
                self.put(low, result as u32);
                self.put(high, (result >> 32) as u32);
            }
            Op::Divide { is_signed, dest, left, right } => {
                self.put(dest, alu::divide(registers[left], registers[right], is_signed));
            }
            Op::Unary { op, dest, source } => self.put(dest, alu::unary(op, registers[source])),
            Op::Extend { is_signed, width, dest, addend, source, rotation } => {
                let rotated = registers[source].rotate_right(8 * u32::from(rotation));
                self.put(dest, alu::extend(rotated, 8 * width as u32, is_signed).wrapping_add(self.or_zero(addend)));
            }
            Op::ExtractField { is_signed, dest, source, lowest, bits } => {
                self.put(dest, alu::extend(registers[source] >> lowest, bits.into(), is_signed));
            }
            Op::InsertField { dest, source, lowest, bits } => {
                let field = u32::MAX >> (32 - bits) << lowest;
                self.put(dest, registers[dest] & !field | self.or_zero(source) << lowest & field);
            }
            Op::Transfer { direction, size, reg, address } => self.transfer(direction, size, reg, address)?,
            Op::TransferMany { direction, order, base, writes_back, registers, has_caret } => {
                self.transfer_many(direction, order, base, writes_back, registers, has_caret)?;
            }
            Op::Swap { width, dest, source, base } => self.swap(width, dest, source, base)?,
            Op::Branch { links, offset } => {
                let target = registers[Reg::PC].wrapping_add_signed(offset);
                self.link_if(links);
                self.next_pc = target;
            }
            Op::BranchExchange { links, target } => {
                let target = registers[target];
                self.link_if(links);
                self.put_exchanging(Reg::PC, target);
            }
            Op::CallThumb { offset } => {
                let target = registers[Reg::PC].wrapping_add_signed(offset) | 1;
                self.link_if(true);
                self.put_exchanging(Reg::PC, target);
            }
            Op::ReadStatus { dest, register: StatusRegister::Cpsr } => self.put(dest, registers.cpsr()),
            Op::ReadStatus { dest, register: StatusRegister::Spsr } => {
                let value = *self.spsr()?;
                self.put(dest, value);
            }
            Op::WriteStatus { register, fields, source } => {
                self.write_status(register, fields, registers.operand(source).value)?;
            }
            Op::Swi(_) => return Ok(Status::Halted),
            Op::Breakpoint(_) => return Err(FaultKind::Breakpoint.into()),
            Op::Nop => {}
            Op::Coprocessor(bits) => return Err(unbuilt::coprocessor(bits)),
        }
        Ok(Status::Running)
    }

    #[inline(always)]
    pub(super) fn process_data(
        &mut self,
        op: AluOp,
        sets_flags: bool,
        dest: Reg,
        left: u32,
        right: Shifted,
    ) -> Result<(), Refusal> {
        let (result, flags) = self.registers.flags.apply(op, left, right);
        if sets_flags && dest == Reg::PC && matches!(op, AluOp::Mov | AluOp::Sub) {
            return self.return_from_exception(result);
        }
        if sets_flags {
            self.registers.flags = flags;
        }
        match op {
            _ if op.compares() => {}
            _ if self.registers.is_thumb() => self.put(dest, result),
            _ => self.put_exchanging(dest, result),
        }
        Ok(())
    }

    fn or_zero(&self, reg: Option<Reg>) -> u32 {
        reg.map_or(0, |reg| self.registers[reg])
    }

    /// Writes a register. For PC this is a jump that stays in the present state, to an address aligned for that state.
    #[inline(always)]
    pub(super) fn put(&mut self, reg: Reg, value: u32) {
        match reg {
            Reg::PC => self.next_pc = value & if self.registers.is_thumb() { !1 } else { !3 },
            _ => self.registers.set(reg, value),
        }
    }

    /// As `put`, but a jump is an interworking one: bit 0 of its target chooses between ARM state and Thumb state.
    #[inline(always)]
    pub(super) fn put_exchanging(&mut self, reg: Reg, value: u32) {
        if reg == Reg::PC {
            self.registers.set_thumb(value & 1 != 0);
            self.next_pc = value & !1;
        } else {
            self.registers.set(reg, value);
        }
    }

    /// The return address carries the state to return to in its bit 0.
    pub(super) fn link_if(&mut self, links: bool) {
        if links {
            self.registers.set(Reg::LR, self.next_pc | u32::from(self.registers.is_thumb()));
        }
    }

    fn spsr(&mut self) -> Result<&mut u32, Refusal> {
        if self.registers.is_privileged() { Ok(self.registers.spsr()) } else { Err(Refusal::Undefined) }
    }

    /// Jumps, and brings back the CPSR that an exception would have saved.
    pub(super) fn return_from_exception(&mut self, target: u32) -> Result<(), Refusal> {
        let saved = *self.spsr()?;
        if saved & !(USER_BITS | PRIVILEGED_BITS | THUMB_BIT) != 0 {
            return Err(Refusal::Unsupported);
        }
        self.registers.write_cpsr(saved, u32::MAX);
        self.put(Reg::PC, target);
        Ok(())
    }

    fn write_status(&mut self, register: StatusRegister, fields: u8, value: u32) -> Result<(), Refusal> {
        let mask = u32::from_le_bytes([0, 1, 2, 3].map(|byte| if fields >> byte & 1 != 0 { 0xFF } else { 0 }));
        match register {
            StatusRegister::Spsr => {
                let spsr = self.spsr()?;
                *spsr = *spsr & !mask | value & mask & SPSR_BITS;
            }
            StatusRegister::Cpsr if value & mask & ENDIAN_BIT != 0 => return Err(Refusal::Unsupported),
            StatusRegister::Cpsr => {
                let allowed = if self.registers.is_privileged() { USER_BITS | PRIVILEGED_BITS } else { USER_BITS };
                self.registers.write_cpsr(value, mask & allowed);
            }
        }
        Ok(())
    }
}
