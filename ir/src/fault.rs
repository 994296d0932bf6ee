//! How a run can end without a value. Every engine reports these.

use cranelift_entity::PrimaryMap;

use crate::{FunctionId, Line, Module};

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
    #[error("interrupted")]
    Interrupted,
    /// The run was refused before it began.
    #[error("the program's globals take {bytes} bytes, and the limit is 1 GiB")]
    GlobalsTooLarge { bytes: u64 },
}

/// The calls that had not returned when a run faulted.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Traceback {
    pub names: PrimaryMap<FunctionId, String>,
    /// Innermost first. That one is on the fault's line, and each of the others on the line of its call.
    pub activations: Vec<Activation>,
}

/// A function that is running, and where it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation {
    pub function: FunctionId,
    pub line: Line,
}

impl Traceback {
    /// Makes a traceback that uses the names that the functions have in `module`.
    pub fn new(module: &Module, activations: Vec<Activation>) -> Traceback {
        Traceback { names: module.functions.values().map(|function| function.name.clone()).collect(), activations }
    }
}
