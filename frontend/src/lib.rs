//! ppjC's front end: from source text, or from a lab's parse tree, to the stack IR.
//!
//! ```text
//! source ─ syntax::lex ─ syntax::parse ─┬─ Syntax ─ check ─ Program ─ lower ─ IR
//! tree ─────────────────── syntax::read ┘                      └─ lint
//! ```
//!
//! ```
//! let module = ppjc_frontend::compile("int main(void) { return 6 * 7; }").unwrap();
//! assert_eq!(ppjc_ir::interpret(&module, &Default::default()).result, Ok(42));
//! ```

mod check;
pub mod lab;
#[doc(hidden)]
pub mod layout;
mod lint;
mod lower;
mod order;
mod program;
mod syntax;

pub use check::{Rule, SemanticError};
#[doc(hidden)]
pub use lower::Order;
#[doc(hidden)]
pub use ppjc_diagnostics::excerpt;
pub use ppjc_diagnostics::{Diagnostic, Edit, Severity};
pub use program::Program;
pub use syntax::Syntax;

/// The longest input, in bytes. It keeps every offset and count within 32 bits.
pub const MAX_INPUT: usize = 1 << 30;

/// The most elements that the manual lets an array have.
pub const MANUALS_MAX_ARRAY: u32 = 1024;

/// A stage stops looking after this many errors.
const MAX_ERRORS: usize = 50;

/// Runs all the stages on a source, without looking for warnings.
pub fn compile(source: &str) -> Result<ppjc_ir::Module, Vec<Diagnostic>> {
    let syntax = Syntax::from_source(source)?;
    let program =
        syntax.check().map_err(|errors| errors.into_iter().map(|error| error.diagnostic).collect::<Vec<_>>())?;
    Ok(program.lower())
}

/// Runs one level of a recursion over the program, on a new piece of stack if the present one is nearly full. This is
/// needed because the tree of a sum is as deep as the sum has terms.
#[inline(always)]
fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    // Finding the stack's end is slow the first time, and most programs are too shallow to need it.
    thread_local!(static DEPTH: std::cell::Cell<u32> = const { std::cell::Cell::new(0) });
    let depth = DEPTH.replace(DEPTH.get() + 1);
    let result = if depth % 16 == 15 { with_enough_stack(level) } else { level() };
    DEPTH.set(depth);
    result
}

#[cold]
#[inline(never)]
fn with_enough_stack<T>(level: impl FnOnce() -> T) -> T {
    const PIECE: usize = 4 << 20;
    if stacker::remaining_stack().is_some_and(|left| left >= 256 << 10) {
        return level();
    }
    // If there is no memory for the new piece, ppjc should end as it does on any failed allocation, and not with a
    // panic. So the allocation is tried here first.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(2 * PIECE)));
    stacker::grow(PIECE, level)
}
