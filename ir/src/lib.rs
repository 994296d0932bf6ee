//! The stack IR, which is all that ppjc's front end and back ends know of each other. `docs/ir.md` describes it.
//!
//! A [`Module`] prints as text and parses back, [`verify()`] checks its types, and [`interpret()`] runs it as it
//! stands.
//!
//! ```
//! let text = "ppjc-ir 1  entry main  function main() -> int { const 6  const 7  mul  return }";
//! let module: ppjc_ir::Module = text.parse().unwrap();
//! assert_eq!(ppjc_ir::interpret(&module, &Default::default()).result, Ok(42));
//! ```

#[doc(hidden)]
pub mod activations;
mod fault;
mod interpret;
mod limits;
mod linked_text;
mod module;
mod operators;
mod text;
mod verify;

// The optimiser is shared with ppjc's own back ends and changes with them, so it is no public interface.
// `docs/optimiser.md` describes it.
#[doc(hidden)]
pub mod analysis;
#[doc(hidden)]
pub mod edit;
#[doc(hidden)]
pub mod passes;
#[doc(hidden)]
pub mod pipeline;
#[doc(hidden)]
pub mod ssa;
#[doc(hidden)]
pub mod stack_passes;

pub use fault::{Activation, Fault, FaultKind, Traceback};
#[doc(hidden)]
pub use interpret::{Operands, interpret_with_activations, interpret_with_operands};
pub use interpret::{Run, Undefined, interpret, interpret_watching};
pub use limits::Limits;
#[doc(hidden)]
pub use linked_text::LinkedText;
pub use module::{
    Function, FunctionId, Global, GlobalId, Instruction, Label, Line, Local, LocalId, Module, Op, Scalar, Type,
    Variable,
};
pub use operators::{BinaryOp, Comparison, UnaryOp};
pub use text::{TextError, is_ir_text};
pub use verify::{MAX_ARRAY_LENGTH, VerifyError, verify};

/// How much a back end may improve the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum OptLevel {
    O0,
    /// Under the course's rule: nothing that holds a variable is evaluated at compile time.
    O1,
    /// Also propagates values through variables, and inlines.
    O2,
}
