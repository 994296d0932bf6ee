//! The workbench's questions, for a grammar in any notation.

mod answer;
mod load;
mod question;
mod typed;

pub use load::Loaded;
pub use ppjc_workbench::internal::{Growth, Notation, Transformations};
pub use question::{Answer, Form, Manner, Misuse, Question};
pub use typed::{run_table, scan};
