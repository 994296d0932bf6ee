//! A message as the editor needs it, with its places in UTF-16 units.

use std::ops::Range;

use ppjc_driver::{File, Message, Position};
use ppjc_frontend::Severity;
use serde::Serialize;
use tsify::Tsify;

use crate::wording::for_the_page;

#[derive(Clone, Copy, Serialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Error,
    Warning,
    Note,
}

#[derive(Serialize, Tsify)]
pub struct Span {
    from: usize,
    to: usize,
    line: usize,
}

/// A place with a text: what stands there, or what to put there.
#[derive(Serialize, Tsify)]
pub struct Remark {
    span: Span,
    text: String,
}

#[derive(Serialize, Tsify)]
pub struct Notice {
    level: Level,
    message: String,
    /// The message's place, which is absent unless it is in the editor's text.
    span: Option<Span>,
    related: Option<Remark>,
    /// The message's label, its help and its calls.
    details: Vec<String>,
    /// The edits that together make the fix.
    edits: Vec<Remark>,
}

impl Notice {
    pub fn new(Message { file, diagnostic, calls, .. }: Message, edited: &File) -> Notice {
        let own = file.as_ref().filter(|file| file.name() == edited.name());
        let span = |bytes: &Range<usize>| {
            let [from, to] = [own?.position(bytes.start), own?.position(bytes.end)];
            Some(Span { from: offset(edited, from), to: offset(edited, to), line: from.line })
        };
        let remark = |bytes: &Range<usize>, text: &String| Some(Remark { span: span(bytes)?, text: text.clone() });
        let other = file.as_ref().filter(|_| own.is_none());
        let elsewhere = other.map(|file| format!("at {} of {}", file.place(diagnostic.span.start), file.name()));
        let calls = (!calls.0.is_empty()).then(|| calls.to_string());
        Notice {
            level: match diagnostic.severity {
                Severity::Warning => Level::Warning,
                Severity::Note => Level::Note,
                _ => Level::Error,
            },
            span: span(&diagnostic.span),
            related: diagnostic.related.as_ref().and_then(|(bytes, text)| remark(bytes, text)),
            edits: diagnostic.edits.iter().filter_map(|edit| remark(&edit.span, &edit.replacement)).collect(),
            details: [elsewhere, diagnostic.label, calls, diagnostic.help]
                .into_iter()
                .flatten()
                .map(for_the_page)
                .collect(),
            message: for_the_page(diagnostic.message),
        }
    }

    pub fn all(messages: impl IntoIterator<Item = Message>, edited: &File) -> Vec<Notice> {
        messages.into_iter().map(|message| Notice::new(message, edited)).collect()
    }
}

/// A message may be about a tidied copy of the editor's text, which has the same lines but other bytes.
fn offset(edited: &File, Position { line, column }: Position) -> usize {
    let mut lines = edited.text().split('\n');
    let before: usize = lines.by_ref().take(line - 1).map(|text| text.encode_utf16().count() + 1).sum();
    before + lines.next().unwrap_or_default().chars().take(column - 1).map(char::len_utf16).sum::<usize>()
}
