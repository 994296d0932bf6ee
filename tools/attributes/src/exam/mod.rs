//! Attribute grammars as exams write them: each symbol is followed by its variables, and the rules use only those.
//!
//! ```text
//! text ─ lines, symbols ─ Scheme ─┬─ translate ─ .ag
//!                    .ag ─┘       └─ actions ─ write
//! ```

mod actions;
mod arrows;
mod expression;
mod lines;
mod of_grammar;
mod read;
mod scheme;
mod spelling;
mod symbols;
mod translate;
mod write;

pub use arrows::with_dots;
pub use lines::is_in_exam_notation;
pub use scheme::Scheme;
