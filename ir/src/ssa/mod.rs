//! The form that the optimiser works on: basic blocks of instructions in *static single assignment* (SSA) form.
//!
//! Each instruction is named by the [`Value`] that it defines, even if it has no result. Where the textbook puts a
//! φ-function at the top of a block, the block has a parameter, and each edge into the block passes an argument.
//! Constants and the addresses of variables *float*: they are in no block, and a back end makes them where it needs
//! them.
//!
//! | File | Job |
//! | --- | --- |
//! | `types`, `ops`, `arith`, `vector`, `function`, `program` | define the form |
//! | `build`, `memory_variables` | translate the stack IR into it |
//! | `text` | prints it and reads it back |
//! | `verify` | checks its structure and its types |
//! | `interpret` | runs it, and checks what types cannot |

mod arith;
mod build;
mod function;
mod ids;
mod interpret;
mod memory_variables;
mod ops;
mod program;
mod text;
mod types;
mod vector;
mod verify;

pub use arith::Arith;
pub use build::{BuildOptions, build};
pub use function::{BlockData, Cursor, Function, Variable};
pub use ids::{Block, Slot, Value, Var};
pub use interpret::{Stop, Violation, interpret};
pub use ops::{Access, Edge, Op, Origin, Region, StackBudget, Terminator, Test};
pub use program::{Declarations, Globals, Program, Signature};
pub use text::{Listing, TextError, is_ssa_text};
pub use types::Ty;
pub use vector::{Lanes, VectorOp};
pub use verify::{VerifyError, verify};
