//! PJ's tokens.

use std::fmt::{self, Display};
use std::ops::Range;

/// The kinds of token, in the order of `%L` in `pj.lan` and of `%T` in `pj.san`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    Assign,
    Plus,
    Minus,
    Times,
    Divide,
    Open,
    Close,
    Za,
    Od,
    Do,
    Az,
}

/// Each kind of token, with its name in the course and its description in a message.
pub const KINDS: [(Kind, &str, &str); 13] = [
    (Kind::Name, "IDN", "a name"),
    (Kind::Number, "BROJ", "a number"),
    (Kind::Assign, "OP_PRIDRUZI", "`=`"),
    (Kind::Plus, "OP_PLUS", "`+`"),
    (Kind::Minus, "OP_MINUS", "`-`"),
    (Kind::Times, "OP_PUTA", "`*`"),
    (Kind::Divide, "OP_DIJELI", "`/`"),
    (Kind::Open, "L_ZAGRADA", "`(`"),
    (Kind::Close, "D_ZAGRADA", "`)`"),
    (Kind::Za, "KR_ZA", "`za`"),
    (Kind::Od, "KR_OD", "`od`"),
    (Kind::Do, "KR_DO", "`do`"),
    (Kind::Az, "KR_AZ", "`az`"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token<'a> {
    pub kind: Kind,
    /// The token's line in the source program.
    pub line: u32,
    pub text: &'a str,
    /// Where the text starts in what was read: a source, a list of tokens or a tree.
    pub offset: usize,
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.offset..self.offset + self.text.len()
    }
}

/// Writes the token as every lab prints it.
impl Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {} {}", KINDS[self.kind as usize].1, self.line, self.text)
    }
}
