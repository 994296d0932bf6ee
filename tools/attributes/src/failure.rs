//! The ways in which evaluating an input can fail.

use ppjc_workbench::Message;

/// The reason why an input's attributes could not be evaluated.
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
