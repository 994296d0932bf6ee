//! Decides which functions check for stack overflow: the recursive ones, and those that with their unchecked callees
//! could use up a small reserve below the stack's limit.

use cranelift_entity::SecondaryMap;
use ppjc_ir::analysis::CallGraph;
use ppjc_ir::{Function, FunctionId};

use super::interface::Refusal;

/// This many bytes are kept free below the stack's limit, for the frames that do not check the limit.
pub const STACK_RESERVE: u32 = 256;
/// A function may take this much stack before its own check, for the return address and one saved register.
const ENTRY_BYTES: u32 = 8;
/// The most stack that a back end's helper for `*` or `/` may take, with its return address.
const HELPER_BYTES: u32 = 20;

#[derive(Default)]
pub struct StackChecks {
    /// The most stack that a call of each function can take before some check of the limit runs.
    unchecked_bytes: SecondaryMap<FunctionId, u32>,
}

impl StackChecks {
    /// This must be asked about a function's callees before the function itself.
    pub fn needs_check(&mut self, id: FunctionId, frame: u32, graph: &CallGraph) -> bool {
        let callees = graph.callees(id).iter().map(|&callee| self.unchecked_bytes[callee]);
        let total = ENTRY_BYTES + frame + callees.fold(HELPER_BYTES, u32::max);
        let checks = graph.is_recursive(id) || total > STACK_RESERVE;
        self.unchecked_bytes[id] = if checks { ENTRY_BYTES } else { total };
        checks
    }
}

/// Refuses a frame that no stack could hold.
pub fn check_frame(function: &Function, bytes: u64, largest_stack: u32) -> Result<(), Refusal> {
    match bytes < largest_stack.into() {
        true => Ok(()),
        false => Err(Refusal::FrameTooLarge { function: function.name.clone(), line: function.line, bytes }),
    }
}
