//! The parser's position in a line of assembly, with the functions that read a word, skip blanks and record an error.

use std::ops::Range;

use super::error::{AsmError, Problem};

#[derive(Clone)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Range<usize>,
}

/// The parser has given up on the line, and has recorded its error.
pub struct Abandoned;
pub type Parsed<T> = Result<T, Abandoned>;

pub struct Parser<'a, 'e> {
    pub source: &'a str,
    pub at: usize,
    /// Where the line's code ends.
    pub end: usize,
    pub line: u32,
    /// The base of a number that has no base mark.
    pub base: u32,
    pub has_ended: bool,
    pub errors: &'e mut Vec<AsmError>,
}

impl<'a> Parser<'a, '_> {
    /// Consumes the next word if `read` accepts it.
    pub fn eat_word<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let Name { text, span } = self.word();
        let value = read(text);
        if value.is_none() {
            self.at = span.start;
        }
        value
    }

    pub fn word(&mut self) -> Name<'a> {
        self.peek();
        let start = self.at;
        self.at += self.rest().bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
        Name { text: &self.source[start..self.at], span: start..self.at }
    }

    pub fn eat(&mut self, expected: char) -> bool {
        let found = self.peek() == Some(expected);
        self.at += usize::from(found);
        found
    }

    /// Skips blanks, and gives the character after them.
    pub fn peek(&mut self) -> Option<char> {
        self.at = self.end - self.rest().trim_ascii_start().len();
        self.rest().chars().next()
    }

    pub fn rest(&self) -> &'a str {
        &self.source[self.at..self.end]
    }

    pub fn expected<T>(&mut self, what: &'static str) -> Parsed<T> {
        let next = self.peek();
        let word = self.word().span;
        match next {
            Some(next) if !next.is_ascii() => self.fail(self.at..self.at + next.len_utf8(), Problem::NotAscii(next)),
            Some(_) if word.is_empty() => self.fail(self.at..self.at + 1, Problem::Expected(what)),
            _ => self.fail(word, Problem::Expected(what)),
        }
    }

    pub fn fail<T>(&mut self, span: Range<usize>, problem: Problem) -> Parsed<T> {
        self.errors.push(AsmError { line: self.line, span, problem });
        Err(Abandoned)
    }

    pub fn not_strict(&mut self, span: Range<usize>, what: &'static str, fix: String) {
        self.errors.push(AsmError { line: self.line, span, problem: Problem::NotStrict { what, fix } });
    }
}

pub fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
}
