//! Splits a right side into symbols.

use std::borrow::Cow;

pub const EMPTY: [&str; 5] = ["ε", "ϵ", "$", "%empty", "epsilon"];

/// Word processors curl them.
pub const QUOTES: [(char, char); 4] = [('\'', '\''), ('"', '"'), ('‘', '’'), ('“', '”')];

#[derive(Clone)]
pub struct Word<'a> {
    /// As written.
    pub source: &'a str,
    pub name: Cow<'a, str>,
    pub is_quoted: bool,
}

impl<'a> Word<'a> {
    pub fn bare(source: &'a str) -> Word<'a> {
        Word { source, name: source.into(), is_quoted: false }
    }
}

/// A word ends at a blank or a `|`, and a lone `|` is a word of its own.
pub fn split(text: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    for mut rest in text.split_whitespace() {
        while !rest.is_empty() {
            let is_bar = rest.starts_with('|');
            let bare = || Word::bare(&rest[..rest.find(|next| (next == '|') != is_bar).unwrap_or(rest.len())]);
            let word = quoted(rest, true).or_else(|| quoted(rest, false)).unwrap_or_else(bare);
            rest = &rest[word.source.len()..];
            words.push(word);
        }
    }
    words
}

/// Quotes hold at least one character, so `'''` is an apostrophe. Without escapes, `'\'` is a backslash.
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

/// The pieces of a word such as `(E)` or `p<A>m`, or with `by_letter`, of `aSb`. A prime stays with its name.
pub fn pieces(word: &str, by_letter: bool, is_nonterminal: impl Fn(&str) -> bool) -> Vec<&str> {
    let is_letter = |character: char| character.is_alphanumeric() || character == '_';
    let (mut pieces, mut rest) = (Vec::new(), word);
    while let Some(first) = rest.chars().next() {
        let run = |from: usize, goes_on: &dyn Fn(char) -> bool| {
            rest[from..].find(|next| !goes_on(next)).map_or(rest.len(), |end| from + end)
        };
        let is_operator = |character: char| !is_letter(character) && !"()[]{}<,;".contains(character);
        let bracketed = (first == '<')
            .then(|| run(1, &|next| next != '>' && next != '<'))
            .filter(|&end| rest[end..].starts_with('>'));
        let length = match bracketed.map(|end| run(end + 1, &|next| next == '\'')) {
            Some(end) if is_nonterminal(&rest[..end]) => end,
            _ if is_letter(first) => {
                run(if by_letter { first.len_utf8() } else { run(0, &is_letter) }, &|next| "'′’".contains(next))
            }
            _ if by_letter || !(is_operator(first) || first == '<') => first.len_utf8(),
            _ => run(first.len_utf8(), &is_operator),
        };
        pieces.push(&rest[..length]);
        rest = &rest[length..];
    }
    pieces
}
