//! Shows the code after each pass to whoever is watching: `--emit passes`, the tests, and the fuzzer when it looks for
//! the pass that has changed a result.

use super::Change;
use crate::ssa::{Declarations, Function, Program};
use crate::{FunctionId, Module};

/// With an observer, all the work is done on the caller's thread.
pub type Observer<'a> = Option<&'a dyn Fn(Event)>;

/// A pass has just run.
#[derive(Clone, Copy)]
pub struct Event<'a> {
    pub pass: &'static str,
    pub change: Change,
    pub code: Code<'a>,
}

/// The code that a pass has left.
#[derive(Clone, Copy)]
pub enum Code<'a> {
    StackIr(&'a Module),
    Program(&'a Program),
    Function { id: FunctionId, function: &'a Function, declarations: &'a Declarations<'a> },
    Machine { id: FunctionId, listing: &'a str },
}
