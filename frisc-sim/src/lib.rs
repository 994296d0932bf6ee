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
mod encoding;
mod image;
pub mod inspect;
pub mod isa;

pub use asm::{AsmError, Dialect, Problem, assemble};
pub use cpu::{Cpu, Fault, FaultKind, Status};
pub use encoding::disassemble;
pub use image::{Content, Image, Placement};

/// The size of FRISC's memory in bytes.
pub const MEMORY_SIZE: u32 = 256 * 1024;

/// The two FRISCs in use. They differ in the flags of a subtraction, in what `CALL` pushes, and past the end of memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Machine {
    /// The simulator that the course grades on, errata included.
    #[default]
    FriscJs,
    /// The processor of the course's 2007 reference card.
    Classic,
}
