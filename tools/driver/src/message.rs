//! What ppjc has to say beside a result, or instead of one.

use std::fmt::{self, Display};
use std::io;

use ppjc_frontend::{Diagnostic, Severity};
use ppjc_ir::Line;

use crate::calls::CallChain;
use crate::file::File;
use crate::kind::Kind;
use crate::spanned::Spanned;

/// More would bury the first, which matters most.
const MAX_SHOWN: usize = 100;

/// A diagnostic, with the file that its spans point into.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// `None` if it has no place.
    pub file: Option<File>,
    pub diagnostic: Diagnostic,
    /// Of a fault at run time.
    pub calls: CallChain,
}

impl Message {
    /// An error with no place.
    pub fn error(text: impl Display) -> Message {
        Diagnostic::error(0..0, text.to_string()).into()
    }

    /// A warning with no place.
    pub fn warning(text: impl Display) -> Message {
        Diagnostic::warning(0..0, text.to_string()).into()
    }

    /// What ppjc has chosen or guessed.
    pub fn note(text: impl Display) -> Message {
        let mut note = Message::warning(text);
        note.diagnostic.severity = Severity::Note;
        note
    }

    /// Puts `diagnostic` on a whole line of `file`. Without the file or the line, it has no place.
    pub fn on_line(file: Option<&File>, line: Option<Line>, mut diagnostic: Diagnostic) -> Message {
        let span = file.zip(line).and_then(|(file, line)| file.line_span(line));
        diagnostic.span = span.clone().unwrap_or_default();
        Message { file: span.and(file.cloned()), ..diagnostic.into() }
    }

    pub(crate) fn at(file: &File, error: impl Spanned) -> Message {
        Message { file: Some(file.clone()), ..error.into_diagnostic().into() }
    }

    /// The first hundred, and then a count of the rest.
    pub(crate) fn all(file: &File, errors: impl IntoIterator<Item = impl Spanned>) -> Vec<Message> {
        let mut errors = errors.into_iter();
        let mut messages: Vec<_> = errors.by_ref().take(MAX_SHOWN).map(|error| Message::at(file, error)).collect();
        if let more @ 1.. = errors.count() {
            messages.push(Message::error(format_args!("{more} more are not shown")));
        }
        messages
    }
}

/// With no place.
impl From<Diagnostic> for Message {
    fn from(diagnostic: Diagnostic) -> Message {
        Message { file: None, diagnostic, calls: CallChain::default() }
    }
}

/// A result, with the messages that did not prevent it.
#[derive(Clone, Debug)]
pub struct Warned<T> {
    pub value: T,
    pub warnings: Vec<Message>,
}

impl<T> Warned<T> {
    pub(crate) fn clean(value: T) -> Warned<T> {
        Warned { value, warnings: Vec::new() }
    }
}

/// Why there is no result.
#[derive(Clone, Debug, Default)]
pub struct Rejection(pub Vec<Message>);

impl Rejection {
    /// Why `file` is no good as one of the kind `wanted`. If it looks like another kind, only that is said.
    pub(crate) fn of(file: &File, wanted: Kind, errors: impl IntoIterator<Item = impl Spanned>) -> Rejection {
        match wanted.mismatch(file.text()) {
            Some(error) => Message::at(file, error).into(),
            None => Rejection(Message::all(file, errors)),
        }
    }

    /// For a reason that has no place.
    pub(crate) fn because(reason: impl Display) -> Rejection {
        Message::error(reason).into()
    }
}

impl From<Message> for Rejection {
    fn from(message: Message) -> Rejection {
        Rejection(vec![message])
    }
}

/// The first message, without its place.
impl Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0.first().map_or("the input is rejected", |first| &first.diagnostic.message))
    }
}

impl std::error::Error for Rejection {}

/// For the answers that are written as they are found, since they can be far larger than memory.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error(transparent)]
    Output(#[from] io::Error),
}
