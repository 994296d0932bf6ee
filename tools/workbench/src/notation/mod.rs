//! Grammars and words as people type them. docs/grammars.md describes the notation.

mod read;
mod words;
mod write;

use std::ops::Range;

use ppjc_grammar::{Grammar, Terminal};
pub use read::{Extra, read_with_extras};
pub use write::{Spellings, grammar_report, write_grammar};

/// Something to say about a place in a text.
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

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Definition {
    pub grammar: Grammar,
    /// Where each production is written.
    pub spans: Vec<Range<usize>>,
    /// Symbols that are probably not what their author meant.
    pub warnings: Vec<Message>,
}

pub fn read_grammar(text: &str) -> Result<Definition, Message> {
    let (definition, extras) = read_with_extras(text)?;
    match extras.first() {
        None => Ok(definition),
        Some(extra) => Err(Message::new(span_of(text, extra.line), read::EXPECTED_LINE)),
    }
}

/// Terminals with or without blanks between them; the longest name wins. `ε` and `$` are the empty word.
pub fn read_word(grammar: &Grammar, text: &str) -> Result<Vec<Terminal>, Message> {
    let (mut word, mut rest) = (Vec::new(), text.trim());
    while let Some(first) = rest.chars().next() {
        let fitting = grammar.terminals().filter(|&terminal| rest.starts_with(grammar.name(terminal)));
        let length = match fitting.max_by_key(|&terminal| grammar.name(terminal).len()) {
            Some(terminal) => {
                word.push(terminal);
                grammar.name(terminal).len()
            }
            None if words::EMPTY.contains(&text.trim()) => break,
            None => {
                let (span, place) = (span_of(text, &rest[..first.len_utf8()]), word.len() + 1);
                let unknown = rest.split_whitespace().next().unwrap_or(rest).chars().take(40).collect::<String>();
                return Err(Message::new(
                    span,
                    format!("symbol {place} of the word, `{unknown}`, is not a terminal of the grammar"),
                ));
            }
        };
        rest = rest[length..].trim_start();
    }
    Ok(word)
}
