//! The exact answer of each of the course's four labs, and test cases for them.

mod analyser;
mod answer;
mod cases;
mod lexer;
mod parser;
mod pictures;
pub mod pj;
#[doc(hidden)]
pub mod source;
mod symbols;
mod trees;

#[doc(hidden)]
pub use answer::{Answer, Question, answer};
pub use cases::{CaseError, CaseLab, TestCase, test_case};
pub use lexer::{LexerDefinition, TokenForm, scan_ppjc};
pub use parser::{Parsed, ParserDefinition, Statistics, Tokens};
#[doc(hidden)]
pub use trees::generate;
pub use trees::{analyze, codegen};
