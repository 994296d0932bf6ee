//! A position in one statement, and the reading of its smallest parts: names, punctuation and strings. There is no
//! separate lexer, because what a piece of text means depends on where it stands: `r1` can be a register or a label.

use std::ops::Range;

use super::problem::{Checked, Flaw, Problem};

/// It always stands after any spaces. It is cheap to copy, which is how a parser looks ahead.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    /// The source up to the end of the statement.
    text: &'a str,
    position: usize,
    /// Where the last part that was read ends.
    last_end: usize,
}

fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\r')
}

pub fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '$') || !c.is_ascii()
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str, statement: Range<usize>) -> Cursor<'a> {
        let mut cursor = Cursor { text: &source[..statement.end], position: statement.start, last_end: 0 };
        cursor.advance(0);
        cursor
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    pub fn follows_space(&self) -> bool {
        self.last_end < self.position
    }

    /// From `start` to the end of what has been read.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..self.last_end.max(start)
    }

    pub fn rest_span(&self) -> Range<usize> {
        self.position..self.position + self.rest().trim_end_matches(is_space).len()
    }

    pub fn text(&self, span: Range<usize>) -> &'a str {
        &self.text[span]
    }

    pub fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest().split_at(length);
        self.last_end = self.position + length;
        self.position = self.text.len() - rest.trim_start_matches(is_space).len();
        taken
    }

    pub fn skip_rest(&mut self) {
        self.advance(self.rest_span().len());
    }

    pub fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        match self.rest().find(|c| !is_wanted(c)).unwrap_or(self.rest().len()) {
            0 => "",
            length => self.advance(length),
        }
    }

    pub fn eat(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        if is_there {
            self.advance(wanted.len_utf8());
        }
        is_there
    }

    /// Takes these characters or nothing. GNU as drops the spaces around punctuation, so `< <` is `<<`.
    pub fn eat_all(&mut self, wanted: &str) -> bool {
        self.attempt(|cursor| wanted.chars().all(|c| cursor.eat(c)).then_some(())).is_some()
    }

    /// Moves on only if `read` succeeds.
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Cursor<'a>) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let found = read(&mut ahead)?;
        *self = ahead;
        Some(found)
    }

    pub fn expect(&mut self, wanted: char, what: &'static str) -> Checked<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.expected(what)) }
    }

    pub fn comma(&mut self) -> Checked<()> {
        self.expect(',', "a comma and another operand")
    }

    pub fn end(&self) -> Checked<()> {
        if self.is_at_end() { Ok(()) } else { Err(Problem::Junk.at(self.rest_span())) }
    }

    /// The next word, or else the next character.
    pub fn next_span(&self) -> Range<usize> {
        let word = { *self }.take_while(is_in_name);
        self.position..self.position + word.len().max(self.peek().map_or(0, char::len_utf8))
    }

    pub fn expected(&self, what: &'static str) -> Flaw {
        Problem::Expected(what).at(self.next_span())
    }

    /// The name of a symbol. In double quotes it can hold any character.
    pub fn name(&mut self) -> Option<&'a str> {
        match self.peek()? {
            '"' => {
                let length = self.rest()[1..].find('"').filter(|&length| length > 0)?;
                Some(&self.advance(length + 2)[1..=length])
            }
            first if is_in_name(first) && !first.is_ascii_digit() => Some(self.take_while(is_in_name)),
            _ => None,
        }
    }

    /// The bytes of a string in double quotes.
    pub fn string(&mut self) -> Checked<Vec<u8>> {
        let Some(mut rest) = self.rest().as_bytes().strip_prefix(b"\"") else {
            return Err(self.expected("a string in double quotes"));
        };
        let mut bytes = Vec::new();
        loop {
            match rest {
                [b'"', after @ ..] => {
                    self.advance(self.rest().len() - after.len());
                    return Ok(bytes);
                }
                [b'\\', _, ..] => {
                    let (byte, length) = escape(&rest[1..]);
                    bytes.push(byte);
                    rest = &rest[1 + length..];
                }
                [byte, after @ ..] => {
                    bytes.push(*byte);
                    rest = after;
                }
                // GNU as closes it at the end of the file, and makes data of everything on the way.
                [] => return Err(Problem::unsupported("a string that is never closed").at(self.next_span())),
            }
        }
    }
}

/// The byte that the text after a backslash stands for, and the length of that text.
fn escape(text: &[u8]) -> (u8, usize) {
    let number = |digits: &[u8], base: u8, digit_base: u32| {
        let values = digits.iter().map_while(|&digit| char::from(digit).to_digit(digit_base));
        values.fold((0_u8, 0), |(sum, length), value| (sum.wrapping_mul(base).wrapping_add(value as u8), length + 1))
    };
    match text[0] {
        // GNU as lets 8 and 9 pass as octal digits.
        b'0'..=b'9' => number(&text[..text.len().min(3)], 8, 10),
        b'x' | b'X' => {
            let (byte, length) = number(&text[1..], 16, 16);
            (byte, length + 1)
        }
        b'v' => (11, 1),
        letter => (escaped_letter(letter), 1),
    }
}

/// The escapes that strings and character constants share. Any other character stands for itself.
pub fn escaped_letter(letter: u8) -> u8 {
    match letter {
        b'b' => 8,
        b'f' => 12,
        b'n' => b'\n',
        b'r' => b'\r',
        b't' => b'\t',
        _ => letter,
    }
}
