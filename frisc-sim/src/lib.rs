//! FRISC, the teaching processor of FER: its instructions, an assembler and a cycle-accurate simulator.
//!
//! ```
//! use frisc_sim::{Cpu, Dialect, Machine, assemble};
//!
//! let image = assemble(" MOVE %D 42, R6\n HALT\n", Dialect::Strict, Machine::FriscJs).unwrap();
//! let mut cpu = Cpu::new(&image);
//! cpu.run(None).unwrap();
//! assert_eq!((cpu.result(), cpu.cycles()), (42, 3));
//! ```

mod asm;
mod cpu;
pub mod devices;
mod encoding;
mod image;
pub mod inspect;
pub mod isa;

pub use asm::{AsmError, Dialect, Problem, assemble};
pub use cpu::{Accessor, Aftermath, Cpu, DeviceAccess, Fault, FaultKind, Interrupt, Status};
pub use encoding::disassemble;
pub use image::{Content, Image, Placement};

/// The size of FRISC's memory in bytes.
pub const MEMORY_SIZE: u32 = 256 * 1024;

/// The variants of FRISC that are in use. `docs/frisc.md` has a table of their differences.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Machine {
    /// The simulator that the course grades on, errata included.
    #[default]
    FriscJs,
    /// The processor of the course's 2007 reference card.
    Classic,
    /// The architecture course's processor of 2014.
    Frisc3,
}

impl Machine {
    /// What a return adds to the address that it pops. FRISCjs pushes the address of the `CALL` itself.
    pub const fn added_by_return(self) -> u32 {
        if matches!(self, Machine::FriscJs) { 4 } else { 0 }
    }

    /// The bit of SR that allows maskable interrupts.
    pub const fn gie(self) -> u32 {
        if matches!(self, Machine::Frisc3) { 1 << 4 } else { 1 << 7 }
    }

    /// The address that the offset of a `JR` at `address` counts from.
    const fn origin_of_jr(self, address: u32) -> u32 {
        if matches!(self, Machine::FriscJs) { address } else { address + 4 }
    }
}
