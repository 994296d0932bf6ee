//! The code that runs while parsing. A generated analyser holds a copy of these files, so they use nothing but `std`
//! and each other, and keep to what every Rust edition accepts.

pub mod parser;
pub mod table;
pub mod tokens;
pub mod tree;
