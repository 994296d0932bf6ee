//! The code that runs while scanning. A generated analyser holds a copy of these files, so they use nothing but `std`
//! and each other, and keep to what every Rust edition accepts.

pub mod lazy;
pub mod scan;
pub mod table;
