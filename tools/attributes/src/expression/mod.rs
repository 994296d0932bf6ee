//! The expressions in semantic rules: their trees, their parser and their evaluation.

mod compute;
mod parse;
mod tree;

pub use compute::Computed;
pub use parse::{Reader, spelling};
pub use tree::{Expression, Operator};
