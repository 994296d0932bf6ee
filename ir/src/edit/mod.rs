//! Edits that several passes need. None of them is an optimisation by itself.

mod copy;
mod guard;
mod inline;
mod linear;
mod loop_results;
mod loops;
mod multiply;
mod parameters;
mod variables;
mod versions;

pub(crate) use copy::drop_copies;
pub use copy::{copy_block, copy_blocks, map_operands};
pub use guard::{BoundsChecks, CountedLoop, Guard};
pub use inline::{can_be_inlined, inline_calls};
pub use loop_results::pass_results_as_arguments;
pub use loops::insert_preheaders;
pub use multiply::Multiplier;
pub use parameters::{drop_parameters, fix_parameters, fixed_argument, passes_on};
pub use variables::{demote_to_variables, promote_variables};
pub(crate) use versions::{Versions, take_edge};
