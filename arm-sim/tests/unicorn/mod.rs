//! The simulator's judge, and the programs that it is given.

pub mod broken;
pub mod cases;
pub mod judge;
pub mod python;
pub mod random;
