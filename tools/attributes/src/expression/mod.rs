//! The expressions of rules.

mod compute;
mod parse;
mod tree;

pub use compute::Computed;
pub use parse::Reader;
pub use tree::Expression;
