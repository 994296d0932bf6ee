//! Grammars and words as people type them. docs/grammars.md describes the notation.
//!
//! ```text
//! text ─ lines ─ productions ─ words ─ symbols ─ Definition
//! ```

mod lines;
mod message;
mod read;
mod spelling;
mod symbols;
mod word;
mod words;
mod write;

pub use lines::{Extra, find_arrow};
pub use message::{Message, span_of};
pub use read::{Definition, read_grammar, read_with_extras};
pub use spelling::{END_MARKS, is_empty_alone};
pub use word::read_word;
pub use write::{Spellings, grammar_report, write_grammar, write_translation};
