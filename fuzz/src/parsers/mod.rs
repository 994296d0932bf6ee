//! Tests for lab 2: a random `.san` with a list of tokens, within what the manual promises.

mod generate;
mod test;

pub use generate::generate;
pub use test::ParserTest;
