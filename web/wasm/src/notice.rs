//! A message as the editor needs it, with its places in UTF-16 units.

use std::ops::Range;

use ppjc_driver::{File, Message};
use ppjc_frontend::Severity;
use serde::Serialize;
use tsify::Tsify;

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
        let is_placed = file.as_ref().is_some_and(|file| file.name() == edited.name());
        let span = |bytes: &Range<usize>| {
            let units = |end: usize| edited.text()[..end].encode_utf16().count();
            is_placed.then(|| Span {
                from: units(bytes.start),
                to: units(bytes.end),
                line: edited.position(bytes.start).line,
            })
        };
        let remark = |bytes: &Range<usize>, text: &String| Some(Remark { span: span(bytes)?, text: text.clone() });
        let elsewhere = file.filter(|_| !is_placed).map(|file| {
            format!("at character {} of the input", file.text()[..diagnostic.span.start].chars().count() + 1)
        });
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
            details: [elsewhere, diagnostic.label, calls, diagnostic.help].into_iter().flatten().collect(),
            message: diagnostic.message,
        }
    }

    pub fn all(messages: impl IntoIterator<Item = Message>, edited: &File) -> Vec<Notice> {
        messages.into_iter().map(|message| Notice::new(message, edited)).collect()
    }
}
