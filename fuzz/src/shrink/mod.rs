//! Proposes smaller versions of a program, by editing its parse tree. Nothing here knows how the program was made or
//! whether an edit keeps it valid: the strategy tries each proposal.

mod edits;
mod forms;
mod prune;
mod uses;

pub use edits::Edits;
use ppjc_frontend::{lab, layout};
pub use prune::prune;
pub use uses::{MAX_SMALL, is_long, uses};

/// Lays out a program that a generator has written, with a statement on each line.
pub fn format(source: &str) -> String {
    let tokens = lab::source_tokens(source).expect("the generators write only ppjC's tokens");
    layout::by_statements(&Vec::from_iter(tokens.iter().map(|token| token.text)))
}
