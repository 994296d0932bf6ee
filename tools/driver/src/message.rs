//! The messages that ppjc gives beside a result, or instead of one.

use std::fmt::{self, Display};
use std::io;

use ppjc_frontend::{Diagnostic, Severity};
use ppjc_ir::Line;

use crate::calls::CallChain;
use crate::file::File;
use crate::kind::Kind;
use crate::spanned::Spanned;

/// The most errors that are shown. More would bury the first, which matters most.
const MAX_SHOWN: usize = 100;

/// A diagnostic, with the file that its spans point into.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// The file, or `None` if the message is not about a place in one.
    pub file: Option<File>,
    pub diagnostic: Diagnostic,
    /// For a fault at run time, the calls that led to it.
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

    /// A note, which tells what ppjc has chosen or guessed.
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

    /// Makes a message of each of the first hundred errors, and then one that counts the rest.
    pub(crate) fn all(file: &File, errors: impl IntoIterator<Item = impl Spanned>) -> Vec<Message> {
        let mut errors = errors.into_iter();
        let mut messages: Vec<_> = errors.by_ref().take(MAX_SHOWN).map(|error| Message::at(file, error)).collect();
        if let more @ 1.. = errors.count() {
            messages.push(Message::error(format_args!("{more} more are not shown")));
        }
        messages
    }
}

/// Makes a message that points into no file.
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

/// The messages that say why there is no result.
#[derive(Clone, Debug, Default)]
pub struct Rejection(pub Vec<Message>);

impl Rejection {
    /// Rejects `file` as one of the kind `wanted`. If it looks like another kind, the message says only that.
    pub(crate) fn of(file: &File, wanted: Kind, errors: impl IntoIterator<Item = impl Spanned>) -> Rejection {
        match wanted.mismatch(file.text()) {
            Some(error) => Message::at(file, error).into(),
            None => Rejection(Message::all(file, errors)),
        }
    }

    /// Makes a rejection whose reason is not about a place in a file.
    pub(crate) fn because(reason: impl Display) -> Rejection {
        Message::error(reason).into()
    }
}

impl From<Message> for Rejection {
    fn from(message: Message) -> Rejection {
        Rejection(vec![message])
    }
}

/// Writes the first message, without its place.
impl Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0.first().map_or("the input is rejected", |first| &first.diagnostic.message))
    }
}

impl std::error::Error for Rejection {}

/// The error of an answer that is written while it is worked out, since it can be far larger than memory.
#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error(transparent)]
    Output(#[from] io::Error),
}
