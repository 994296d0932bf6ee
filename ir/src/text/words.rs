//! Reads a text as a row of words. The stack IR and the SSA form share their words, names, types and declarations.
//! A line break is a blank like any other, and `#` starts a comment.

use std::ops::Range;
use std::str::FromStr;

use crate::{Global, Line, Local, Scalar, Type};

/// The text does not go on as it must.
pub struct Expected {
    pub what: &'static str,
    pub span: Range<usize>,
}

pub type Read<T> = Result<T, Expected>;

/// Gives each word with its offset. Each of the punctuation `marks` is a word by itself.
fn split<'a>(text: &'a str, marks: &'static str) -> impl Iterator<Item = (&'a str, usize)> {
    let is_mark = move |character| marks.contains(character);
    let code = text.lines().map(|line| line.split('#').next().unwrap_or(line));
    let pieces = code.flat_map(str::split_ascii_whitespace).flat_map(move |run| run.split_inclusive(is_mark));
    let words = pieces.flat_map(move |piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(is_mark).len())));
    words.filter(|word| !word.is_empty()).map(|word| (word, word.as_ptr().addr() - text.as_ptr().addr()))
}

pub fn starts_with(text: &str, first_word: &str) -> bool {
    split(text, "").next().is_some_and(|(word, _)| word == first_word)
}

pub struct Words<'a> {
    /// The last word is empty, and stands for the end of the text.
    words: Vec<(&'a str, usize)>,
    /// The index of the next word.
    pub at: usize,
    /// The source line that the last `line N` has named.
    pub line: Line,
}

impl<'a> Words<'a> {
    pub fn new(text: &'a str, marks: &'static str) -> Words<'a> {
        Words { words: split(text, marks).chain([("", text.trim_ascii_end().len())]).collect(), at: 0, line: Line(1) }
    }

    /// The names of the functions that the text defines, in order. A function may be called before its definition.
    pub fn function_names(&self) -> impl Iterator<Item = &'a str> {
        self.words.windows(3).filter(|words| words[0].0 == "function" && words[2].0 == "(").map(|words| words[1].0)
    }

    /// The word that is so many after the next one.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.words.get(self.at + ahead).map_or("", |word| word.0)
    }

    /// Reads `line N` if it comes next, and tells whether it did.
    pub fn position(&mut self) -> Read<bool> {
        let is_there = self.eat("line");
        if is_there {
            self.line = Line(self.number()?);
        }
        Ok(is_there)
    }

    /// Reads `name: int`, `name: int[8]` or `name: int[]`.
    pub fn declaration(&mut self) -> Read<Local> {
        let name = self.name()?.to_owned();
        self.expect(":", "`:` and a type")?;
        let scalar = self.scalar()?;
        if !self.eat("[") {
            return Ok(Local { name, ty: Type::Scalar(scalar) });
        }
        let ty = self.number().map_or(Type::Reference(scalar), |length| Type::Array(scalar, length));
        self.expect("]", "a length or `]`")?;
        Ok(Local { name, ty })
    }

    /// Reads a declaration, and its initial values if it has any.
    pub fn global(&mut self) -> Read<Global> {
        let Local { name, ty } = self.declaration()?;
        let mut initial = Vec::new();
        while self.eat(if initial.is_empty() { "=" } else { "," }) {
            initial.push(self.number()?);
        }
        Ok(Global { name, ty, initial })
    }

    pub fn scalar(&mut self) -> Read<Scalar> {
        self.word("`int` or `char`", |word| [Scalar::Int, Scalar::Char].into_iter().find(|s| s.to_string() == word))
    }

    pub fn name(&mut self) -> Read<&'a str> {
        self.word("a name", |word| crate::verify::is_name(word).then_some(word))
    }

    pub fn number<T: FromStr>(&mut self) -> Read<T> {
        self.word("a number", |word| word.parse().ok())
    }

    pub fn expect(&mut self, expected: &str, what: &'static str) -> Read<()> {
        self.word(what, |word| (word == expected).then_some(()))
    }

    pub fn eat(&mut self, expected: &str) -> bool {
        self.expect(expected, "").is_ok()
    }

    /// Consumes the next word if `read` makes something of it.
    pub fn word<T>(&mut self, what: &'static str, read: impl FnOnce(&'a str) -> Option<T>) -> Read<T> {
        let value = Some(self.peek(0)).filter(|word| !word.is_empty()).and_then(read);
        let value = value.ok_or(Expected { what, span: self.span(self.at) })?;
        self.at += 1;
        Ok(value)
    }

    /// Where the word with this index is in the text.
    pub fn span(&self, index: usize) -> Range<usize> {
        let (word, start) = self.words[index];
        start..start + word.len()
    }
}
