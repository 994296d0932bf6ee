//! Worked answers for any grammar, by each parsing method that the course teaches.
//!
//! ```
//! use ppjc_workbench::{Format, Method, read_grammar, read_word, trace};
//!
//! let grammar = read_grammar("S -> a S b | ε").unwrap().grammar;
//! let trace = trace(&grammar, Method::Ll1, &read_word(&grammar, "aabb").unwrap()).unwrap();
//! assert!(trace.is_accepted());
//! assert!(trace.report().render(Format::Text).contains("a a S b b"));
//! ```

mod classify;
mod descent;
mod item_sets;
mod methods;
#[doc(hidden)]
pub mod notation;
#[doc(hidden)]
pub mod output;
mod sets;
#[doc(hidden)]
pub mod shortest;
#[doc(hidden)]
pub mod trace;
mod transform;

pub use classify::{Verdict, classes_report, classify};
pub use descent::descent;
pub use item_sets::{ItemAutomaton, item_dfa, item_nfa};
#[doc(hidden)]
pub use methods::{Ll1, expected, objection};
pub use methods::{Method, table, trace};
pub use notation::{Definition, Message, grammar_report, read_grammar, read_word, write_grammar};
pub use output::{Format, Graph, Report};
pub use sets::sets;
pub use shortest::{useless_symbols, without_useless};
pub use trace::Trace;
pub use transform::{left_factor, remove_left_recursion};

/// Why a question has no answer for a grammar.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    TooManyStates(#[from] ppjc_grammar::TooManyStates),
    #[error("{what} would have more than {limit} {parts}")]
    TooLarge { what: &'static str, limit: usize, parts: &'static str },
    #[error("the method `{method}` does not apply: {reason}")]
    Inapplicable { method: Method, reason: String },
    #[error("the grammar is not LL(1): {0}")]
    NotLl1(String),
    #[error("the grammar is not L-attributed: {0}")]
    NotLAttributed(String),
    #[error("the grammar derives no word at all")]
    EmptyLanguage,
}
