//! The layout of FRISC's memory. From address 0 up, it holds three instructions that start the program, the globals and
//! the code. The stack grows down from the end.
//!
//! The globals come before the code so that their addresses are known while it is generated. An element can then be
//! reached as `(register+number)`, a form in which FRISCjs does not allow a label.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use frisc_sim::MEMORY_SIZE;
use ppjc_ir::{Function, FunctionId, GlobalId, Module};

use crate::Error;

/// The size of the three instructions that start the program.
pub const START_BYTES: u32 = 12;
/// This many bytes are kept free between the program and the stack's limit, for the frames that do not check the limit.
pub const STACK_RESERVE: u32 = 256;
/// A function may take this much stack before its own check, for the return address and one saved register.
const ENTRY_BYTES: u32 = 8;

pub struct MemoryMap {
    /// The address of each global.
    pub globals: PrimaryMap<GlobalId, u32>,
    pub code_start: u32,
}

impl MemoryMap {
    pub fn new(module: &Module) -> Result<MemoryMap, Error> {
        let mut bytes = u64::from(START_BYTES);
        let mut globals = PrimaryMap::new();
        for global in module.globals.values() {
            globals.push(bytes as u32);
            bytes += u64::from(global.ty.padded_bytes());
        }
        if bytes > MEMORY_SIZE.into() {
            Err(Error::TooLarge { bytes })
        } else {
            Ok(MemoryMap { globals, code_start: bytes as u32 })
        }
    }
}

/// Decides which functions check for stack overflow: the recursive ones, and those that with their unchecked callees
/// could use up the reserve. It must be asked about a function's callees before the function itself.
#[derive(Default)]
pub struct StackChecks {
    /// The most stack that a call of each function can take before some check of the limit runs.
    unchecked_bytes: SecondaryMap<FunctionId, u32>,
}

impl StackChecks {
    pub fn needs_check(&mut self, id: FunctionId, frame: u32, graph: &ppjc_ir::analysis::CallGraph) -> bool {
        let callees = graph.callees(id).iter().map(|&callee| self.unchecked_bytes[callee]);
        let total = ENTRY_BYTES + frame + callees.fold(crate::helpers::STACK_BYTES, u32::max);
        let checks = graph.is_recursive(id) || total > STACK_RESERVE;
        self.unchecked_bytes[id] = if checks { ENTRY_BYTES } else { total };
        checks
    }
}

/// Gives a frame's size as a `u32`, or an error if the frame is too large for the whole memory.
pub fn frame_size(function: &Function, bytes: u64) -> Result<u32, Error> {
    let too_large = || Error::FrameTooLarge { function: function.name.clone(), line: function.line, bytes };
    u32::try_from(bytes).ok().filter(|&bytes| bytes < MEMORY_SIZE).ok_or_else(too_large)
}
