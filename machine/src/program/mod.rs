//! A whole program for one of the simulated processors, from the stack IR to its assembly.
//!
//! | File | Job |
//! | --- | --- |
//! | `compile` | chooses the way for a level, and falls back to a lower level if it must |
//! | `stack_code`, `stack_machine` | the stack machine of `-O0` |
//! | `stack_checks` | decides which functions check for stack overflow |
//! | `routine` | a function's finished code, at any level |
//! | `listing` | writes the text, with the source's lines as comments |
//! | `map`, `recover` | the table of functions, lines and faults, and how it is read back from the text |

mod compile;
mod interface;
mod listing;
mod map;
mod recover;
mod routine;
mod stack_checks;
mod stack_code;
mod stack_machine;

pub use compile::{BackEnd, compile};
pub use interface::{Fallback, Options, Refusal, SourceLines};
pub use listing::{Listing, RESHAPED, Syntax, label_of};
pub use map::{FunctionEntry, Home, ProgramMap, Trap, VariableEntry};
pub use recover::Statement;
pub use routine::{Addresses, Entry, Routine};
pub use stack_checks::{STACK_RESERVE, check_frame};
pub use stack_machine::{R0, R1, R2, R3, RESULT, StackMachine, StackWriter, Word};
