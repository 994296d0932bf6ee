//! Attribute and translation grammars. docs/attribute-grammars.md describes the `.ag` notation.
//!
//! ```
//! use ppjc_attributes::AttributeGrammar;
//!
//! let text = "%synthesized S: n\nS -> a S\n  S.n = S1.n + 1\nS -> ε\n  S.n = 0\n  print \"end\"";
//! let grammar = AttributeGrammar::read(text).unwrap();
//! let results = grammar.evaluate("aaa").unwrap().results();
//! assert_eq!(results.lines(), ["end", "S.n = 3"]);
//! ```

mod circularity;
mod classes;
mod evaluate;
mod expression;
mod input;
mod markers;
mod model;
mod one_pass;
mod read;
mod results;
mod value;

pub use evaluate::Evaluation;
pub use model::AttributeGrammar;
pub use one_pass::OnePass;
use ppjc_workbench::Message;
pub use results::Results;

/// Why an input has no values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The input is not a word of the grammar.
    #[error(transparent)]
    Syntax(Message),
    /// A condition is false, or a rule has no value. The message's span is in the input.
    #[error("{message}")]
    Rule { message: Message, rule: std::ops::Range<usize> },
    #[error(transparent)]
    Unanswerable(#[from] ppjc_workbench::Error),
}
