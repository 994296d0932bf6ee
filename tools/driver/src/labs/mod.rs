//! The exact answer of each of the course's four labs, and test cases for the last two.

mod analyser;
mod cases;
mod lexer;
mod parser;
mod pictures;
mod symbols;
mod trees;

pub use cases::{CaseError, TestCase, TreeLab, test_case};
pub use lexer::{LexerDefinition, TokenForm, scan_ppjc};
pub use parser::{Parsed, ParserDefinition, Statistics, Tokens};
pub use trees::{analyze, codegen};
