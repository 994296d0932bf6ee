//! The layout of FRISC's memory. From address 0 up, it holds three instructions that start the program, the globals and
//! the code. The stack grows down from the end.
//!
//! The globals come before the code so that their addresses are known while it is generated. An element can then be
//! reached as `(register+number)`, a form in which FRISCjs does not allow a label.

use frisc_sim::MEMORY_SIZE;
use ppjc_ir::Module;
use ppjc_machine::program::{Addresses, Refusal};

/// The size of the three instructions that start the program.
const START_BYTES: u32 = 12;

pub fn place_globals(module: &Module) -> Result<Addresses, Refusal> {
    let bytes = u64::from(START_BYTES) + module.global_bytes();
    if bytes > MEMORY_SIZE.into() {
        return Err(Refusal::TooLarge { bytes });
    }
    let mut end = START_BYTES;
    Ok(module.globals.values().map(|global| (end, end += global.ty.padded_bytes()).0).collect())
}
