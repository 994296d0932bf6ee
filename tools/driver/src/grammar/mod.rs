//! The workbench's questions, for a grammar in any notation.

mod answer;
mod load;

pub use answer::{Answer, Form, Misuse, Question};
pub use load::Loaded;
