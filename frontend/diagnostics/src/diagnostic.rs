//! A diagnostic is an error, a warning or a note about a place in the input. It is plain data, and whoever shows it
//! chooses the form.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    Error,
    Warning,
    /// A note tells what ppjc has chosen or guessed.
    Note,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    /// Byte offsets into the input.
    pub span: Range<usize>,
    /// A few words to stand at the caret.
    pub label: Option<String>,
    /// A second place that explains the first, such as an earlier declaration.
    pub related: Option<(Range<usize>, String)>,
    /// What to write instead.
    pub help: Option<String>,
    /// The edits that fix the error, if a fix is sure enough to be applied. They are sorted by position, and must be
    /// applied together.
    pub edits: Vec<Edit>,
}

/// A replacement of one range of the input. The range or the new text may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// Byte offsets into the input.
    pub span: Range<usize>,
    pub replacement: String,
}

impl Diagnostic {
    pub fn error(span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            message: message.into(),
            span,
            label: None,
            related: None,
            help: None,
            edits: Vec::new(),
        }
    }

    pub fn warning(span: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    pub fn label(self, label: impl Into<String>) -> Diagnostic {
        Diagnostic { label: Some(label.into()), ..self }
    }

    pub fn related(self, span: Range<usize>, label: impl Into<String>) -> Diagnostic {
        Diagnostic { related: Some((span, label.into())), ..self }
    }

    pub fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Adds an edit that replaces `span`, which must not overlap any other edit.
    pub fn replace(mut self, span: Range<usize>, replacement: impl Into<String>) -> Diagnostic {
        let index = self.edits.partition_point(|earlier| earlier.span.end <= span.start);
        self.edits.insert(index, Edit { span, replacement: replacement.into() });
        self
    }

    /// Extends this fix, if there is one, with that of `later`. It serves a rule that is reported once, though it is
    /// broken again further on.
    #[doc(hidden)]
    pub fn with_edits_of(mut self, later: Diagnostic) -> Diagnostic {
        if !self.edits.is_empty() {
            self.edits.extend(later.edits);
        }
        self
    }

    /// Adds an edit that inserts `text` at `offset`.
    #[doc(hidden)]
    pub fn insert(self, offset: usize, text: impl Into<String>) -> Diagnostic {
        self.replace(offset..offset, text)
    }
}

/// Shortens `text` so that a message can quote it: it is put on one line, and cut if it is long.
pub fn excerpt(text: &str) -> String {
    const MAX: usize = 40;
    let words = text.split_ascii_whitespace().take(MAX).collect::<Vec<_>>().join(" ");
    if words.chars().count() > MAX { words.chars().take(MAX - 3).chain("...".chars()).collect() } else { words }
}
