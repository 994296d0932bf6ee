//! Proposes smaller versions of a program, by editing its parse tree. Nothing here knows how the program was made or
//! whether an edit keeps it valid: the strategy tries each proposal.

mod edits;
mod forms;
mod prune;
mod uses;

pub use edits::Edits;
pub use prune::prune;
pub use uses::{MAX_SMALL, is_long, uses};
