//! The register file, with CPSR and the banked registers.
//!
//! The processor is always in one of several modes, and starts in supervisor mode. Each mode that handles an exception
//! has a bank: an SP, an LR and an SPSR of its own. The mode for fast interrupts also has its own R8 to R12. Here the
//! sixteen registers in use are one array, and a change of mode exchanges some of them with a bank.

use std::ops::Index;

use super::alu::Flags;
use crate::STACK_TOP;
use crate::isa::Reg;

/// Z is set, interrupts are disabled, and the mode is supervisor.
const CPSR_AT_RESET: u32 = 0x4000_01D3;
const FLAG_BITS: u32 = 0xF000_0000;
const MODE_BITS: u32 = 0x1F;
const USER_MODE: u32 = 0x10;
/// Set in Thumb state.
pub const THUMB_BIT: u32 = 0x20;
/// The bits of CPSR that any mode may write: the flags, and those of the saturating and parallel instructions.
pub const USER_BITS: u32 = 0xF80F_0000;
/// The masks of interrupts, and the mode.
pub const PRIVILEGED_BITS: u32 = 0x1DF;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bank {
    /// System mode shares it.
    User,
    FastInterrupt,
    Interrupt,
    Supervisor,
    Abort,
    Undefined,
}

impl Bank {
    fn of(cpsr: u32) -> Option<Bank> {
        Some(match cpsr & MODE_BITS {
            USER_MODE | 0x1F => Bank::User,
            0x11 => Bank::FastInterrupt,
            0x12 => Bank::Interrupt,
            0x13 => Bank::Supervisor,
            0x17 => Bank::Abort,
            0x1B => Bank::Undefined,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Banked {
    sp_and_lr: [u32; 2],
    spsr: u32,
}

#[derive(Clone, Copy)]
pub struct Registers {
    values: [u32; 16],
    is_written: [bool; 16],
    pub flags: Flags,
    /// The rest of CPSR.
    control: u32,
    bank: Bank,
    banks: [Banked; 6],
    /// Whichever set of R8 to R12 is not in use.
    other_high: [u32; 5],
}

impl Index<Reg> for Registers {
    type Output = u32;

    #[inline(always)]
    fn index(&self, reg: Reg) -> &u32 {
        &self.values[reg.index()]
    }
}

impl Registers {
    pub fn at_reset() -> Registers {
        let mut values = [0; 16];
        values[Reg::SP.index()] = STACK_TOP;
        Registers {
            values,
            is_written: [false; 16],
            flags: Flags::of_cpsr(CPSR_AT_RESET),
            control: CPSR_AT_RESET & !FLAG_BITS,
            bank: Bank::Supervisor,
            banks: Default::default(),
            other_high: [0; 5],
        }
    }

    #[inline(always)]
    pub fn set(&mut self, reg: Reg, value: u32) {
        self.values[reg.index()] = value;
        self.is_written[reg.index()] = true;
    }

    pub fn is_written(&self, reg: Reg) -> bool {
        self.is_written[reg.index()]
    }

    pub fn cpsr(&self) -> u32 {
        self.flags.in_cpsr() | self.control
    }

    /// Writes the bits of `mask`. A mode that does not exist leaves the mode as it was.
    pub fn write_cpsr(&mut self, value: u32, mask: u32) {
        let mut cpsr = self.cpsr() & !mask | value & mask;
        match Bank::of(cpsr) {
            Some(bank) => self.switch_to(bank),
            None => cpsr = cpsr & !MODE_BITS | self.control & MODE_BITS,
        }
        (self.flags, self.control) = (Flags::of_cpsr(cpsr), cpsr & !FLAG_BITS);
    }

    pub fn spsr(&mut self) -> &mut u32 {
        &mut self.banks[self.bank as usize].spsr
    }

    pub fn is_privileged(&self) -> bool {
        self.control & MODE_BITS != USER_MODE
    }

    pub fn is_in_user_bank(&self) -> bool {
        self.bank == Bank::User
    }

    pub fn is_thumb(&self) -> bool {
        self.control & THUMB_BIT != 0
    }

    pub fn set_thumb(&mut self, is_thumb: bool) {
        self.control = self.control & !THUMB_BIT | if is_thumb { THUMB_BIT } else { 0 };
    }

    /// Does `action` with the registers of user mode in use.
    pub fn as_user<T>(&mut self, action: impl FnOnce(&mut Registers) -> T) -> T {
        let bank = self.bank;
        self.switch_to(Bank::User);
        let result = action(self);
        self.switch_to(bank);
        result
    }

    fn switch_to(&mut self, bank: Bank) {
        if (self.bank == Bank::FastInterrupt) != (bank == Bank::FastInterrupt) {
            self.values[8..13].swap_with_slice(&mut self.other_high);
        }
        self.banks[self.bank as usize].sp_and_lr.copy_from_slice(&self.values[13..15]);
        self.values[13..15].copy_from_slice(&self.banks[bank as usize].sp_and_lr);
        self.bank = bank;
    }
}
