//! The errors and warnings of the notation's readers.

use std::ops::Range;

/// An error or a warning about a place in a text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
#[non_exhaustive]
pub struct Message {
    /// Byte offsets.
    pub span: Range<usize>,
    pub text: String,
}

impl Message {
    pub fn new(span: Range<usize>, text: impl Into<String>) -> Message {
        Message { span, text: text.into() }
    }
}

/// Where `part`, a slice of `whole`, lies in it.
pub fn span_of(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}
