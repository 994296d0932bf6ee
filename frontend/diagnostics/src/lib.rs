//! What every reader of a text needs in order to report a mistake, whatever the language: a [`Diagnostic`] that
//! points at the cause, and a [`Misspelling`] that finds the name to suggest in "did you mean".

mod diagnostic;
mod spelling;

#[doc(hidden)]
pub use diagnostic::excerpt;
pub use diagnostic::{Diagnostic, Edit, Severity};
#[doc(hidden)]
pub use spelling::Misspelling;
