//! The workbench's questions, for a grammar in any notation.

mod answer;
mod exercises;
mod load;
mod question;
mod tidy;
mod typed;

#[doc(hidden)]
pub use exercises::{bootstrap, unify};
pub use load::Loaded;
pub use ppjc_workbench::internal::{Growth, Notation, Transformations};
#[doc(hidden)]
pub use ppjc_workbench::internal::{Style, Translator};
pub use question::{Answer, Form, Manner, Misuse, Question};
pub use typed::{run_table, scan, scan_by_nfa};
