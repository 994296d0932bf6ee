//! The errors that keep the workbench from answering a question about a grammar.

use crate::method::Method;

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
    #[error("the translator cannot be written in C: {0}; use `--language rust`")]
    NotInC(String),
    #[error("the grammar derives no word at all")]
    EmptyLanguage,
    /// A scan reports this as a [`Message`](crate::Message) with its place. The variant is kept for programs that name it.
    #[error("at character {position}, the rules give back all that they match, without end")]
    Stuck { position: usize },
}

impl From<ppjc_render::TooManySteps> for Error {
    fn from(error: ppjc_render::TooManySteps) -> Error {
        Error::TooLarge { what: "the trace", limit: error.limit, parts: "steps" }
    }
}
