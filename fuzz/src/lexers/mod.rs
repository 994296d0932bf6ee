//! Tests for lab 1: a random `.lan` with an input, within what the manual promises.

mod generate;
mod regex;
mod test;

pub use generate::generate;
pub use test::LexerTest;
