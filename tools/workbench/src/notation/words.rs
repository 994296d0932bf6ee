//! Splits a right side at its blanks and bars.

use std::borrow::Cow;

use super::spelling::{Bracketed, QUOTES};

#[derive(Clone)]
pub struct Word<'a> {
    /// The word as it is written.
    pub source: &'a str,
    pub name: Cow<'a, str>,
    pub is_quoted: bool,
}

impl<'a> Word<'a> {
    pub fn bare(source: &'a str) -> Word<'a> {
        Word { source, name: source.into(), is_quoted: false }
    }
}

/// Splits `text` into words. A word ends at a blank or a `|`, and a lone `|` is a word of its own. The blanks in
/// `< S >` do not end a word if `<S>` is a nonterminal.
pub fn split<'a>(text: &'a str, is_nonterminal: &dyn Fn(&str) -> bool) -> Vec<Word<'a>> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while !rest.is_empty() {
        let unbroken = || &rest[..rest.find(char::is_whitespace).unwrap_or(rest.len())];
        let is_quote = QUOTES.iter().any(|pair| rest.starts_with(pair.0));
        let in_quotes = is_quote.then(|| quoted(unbroken(), true).or_else(|| quoted(unbroken(), false))).flatten();
        let word = in_quotes.unwrap_or_else(|| Word::bare(&rest[..bare_length(rest, is_nonterminal)]));
        rest = rest[word.source.len()..].trim_start();
        words.push(word);
    }
    words
}

fn bare_length(text: &str, is_nonterminal: &dyn Fn(&str) -> bool) -> usize {
    let (is_bar, mut at) = (text.starts_with('|'), 0);
    while let Some(next) = text[at..].chars().next().filter(|next| !next.is_whitespace() && (*next == '|') == is_bar) {
        let bracketed = Bracketed::at_start_of(&text[at..]).filter(|found| is_nonterminal(&found.name));
        at += bracketed.map_or(next.len_utf8(), |found| found.length);
    }
    at
}

/// Reads a quoted terminal. Quotes hold at least one character, so `'''` is an apostrophe. Without escapes, `'\'` is a
/// backslash.
fn quoted(text: &str, has_escapes: bool) -> Option<Word<'_>> {
    let mut characters = text.char_indices().peekable();
    let (_, opening) = characters.next()?;
    let &(_, quote) = QUOTES.iter().find(|pair| pair.0 == opening)?;
    let mut name = String::new();
    loop {
        let (at, character) = characters.next()?;
        if character == quote && !name.is_empty() {
            return Some(Word { source: &text[..at + quote.len_utf8()], name: name.into(), is_quoted: true });
        }
        let escaped = characters.next_if(|next| has_escapes && character == '\\' && [quote, '\\'].contains(&next.1));
        name.push(escaped.map_or(character, |next| next.1));
    }
}
