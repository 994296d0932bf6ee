//! The expressions of rules.

mod compute;
mod parse;
mod tree;

pub use compute::Computed;
pub use parse::{Reader, spelling};
pub use tree::{Expression, Operator};
