//! The passes on the stack IR, which run before SSA form is built. They make no code faster. They keep typed IR safe,
//! and keep a huge function from taking more than linear time in the later stages.

mod function_splitting;
mod operand_spilling;
mod unset_locals;

pub use function_splitting::{FUNCTION_SPLITTING, split_functions};
pub use operand_spilling::{OPERAND_SPILLING, spill_operands};
pub use unset_locals::{LOCAL_ZEROING, zero_unset_locals};
