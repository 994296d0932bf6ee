//! Where things are in FRISC's memory: three instructions that start the program, the globals, the code, and the
//! stack, which grows down from the end.
//!
//! The globals come before the code so that their addresses are known while it is generated. An element is then one
//! `(register+number)` away, which FRISCjs does not allow with a label.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use frisc_sim::MEMORY_SIZE;
use ppjc_ir::{Function, FunctionId, GlobalId, Module};

use crate::Error;

pub const START_BYTES: u32 = 12;
/// Kept free between the program and the stack's limit, for the frames that do not check it.
pub const STACK_RESERVE: u32 = 256;
/// What a function may take of the stack before its own check: the return address, and one saved register.
const ENTRY_BYTES: u32 = 8;

pub struct MemoryMap {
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
/// could use up the reserve. Functions are presented callees first.
#[derive(Default)]
pub struct StackChecks {
    /// Below the caller's frame, down to the next check.
    unchecked_bytes: SecondaryMap<FunctionId, u32>,
}

impl StackChecks {
    pub fn needs_check(&mut self, id: FunctionId, frame: u32, graph: &ppjc_ir::ssa::CallGraph) -> bool {
        let callees = graph.callees(id).iter().map(|&callee| self.unchecked_bytes[callee]);
        let total = ENTRY_BYTES + frame + callees.fold(crate::helpers::STACK_BYTES, u32::max);
        let checks = graph.is_recursive(id) || total > STACK_RESERVE;
        self.unchecked_bytes[id] = if checks { ENTRY_BYTES } else { total };
        checks
    }
}

/// A frame's size, if it can fit in memory at all.
pub fn frame_size(function: &Function, bytes: u64) -> Result<u32, Error> {
    let too_large = || Error::FrameTooLarge { function: function.name.clone(), line: function.line, bytes };
    u32::try_from(bytes).ok().filter(|&bytes| bytes < MEMORY_SIZE).ok_or_else(too_large)
}
