//! 32-bit ARM, as the course's lab 4 runs it: the instructions, an assembler that agrees with GNU as and ld, and a
//! simulator that counts the cycles of an ARM7TDMI. `docs/arm.md` describes it.

mod asm;
mod cpu;
mod image;
#[doc(hidden)]
pub mod isa;

pub use asm::{AsmError, assemble};
pub use cpu::{Access, Cpu, Ending, Fault, FaultKind, Outcome, Status};
pub use image::{Content, Image, Placement};
pub use isa::{Reg, Width};

/// Memory starts at address 0, and has so many bytes.
pub const MEMORY_SIZE: u32 = 0x30000;
/// The image is loaded here, and runs from its first byte.
pub const LOAD_ADDRESS: u32 = 0x10000;
/// SP at reset.
pub const STACK_TOP: u32 = 0x20000;
