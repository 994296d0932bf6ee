//! Grammars and words as people type them. docs/grammars.md describes the notation.
//!
//! ```text
//! text ─ lines ─ productions ─ words ─ symbols ─ Definition
//! ```

mod doubts;
mod ebnf;
mod ebnf_tokens;
mod line_ends;
mod lines;
mod message;
mod read;
mod spelling;
mod symbols;
mod tidy;
mod word;
mod words;
mod write;
mod yacc;
mod yacc_tokens;

pub use ebnf::read_ebnf;
pub use ebnf_tokens::looks_like_ebnf;
pub use lines::{Extra, find_arrow, is_rule};
pub use message::{Message, span_of};
pub use read::{Definition, read_grammar, read_with_extras};
pub use spelling::{END_MARKS, QUOTES, is_empty_alone};
pub use tidy::{Tidied, tidy};
pub use word::read_word;
pub use write::{Spellings, grammar_report, write_grammar, write_translation};
pub use yacc::{is_yacc, read_yacc};
