//! How a run can end without a value. Every engine reports these.

use crate::Line;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {kind}")]
pub struct Fault {
    pub kind: FaultKind,
    /// For a stack overflow, the line of the function that could not be entered.
    pub line: Line,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    #[error("division by zero")]
    DivisionByZero,
    #[error("index {index} is out of bounds for an array of length {length}")]
    IndexOutOfBounds { index: i32, length: u32 },
    #[error("stack overflow")]
    StackOverflow,
    #[error("the time limit was reached")]
    TimeLimit,
}
