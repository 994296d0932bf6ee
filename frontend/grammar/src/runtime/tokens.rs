//! The token list that lab 1 prints and lab 2 reads: `NAME line text` on each line.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use super::table::{Table, Terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub terminal: Terminal,
    /// The token's line in the source program.
    pub line: u32,
    pub text: &'a str,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TokenError {
    /// The line of the token list that has the error.
    pub line: u32,
    /// Byte offsets into the token list.
    pub span: Range<usize>,
    /// The name, if the line is well formed but names no terminal of the grammar.
    pub unknown: Option<String>,
}

impl fmt::Display for TokenError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.unknown {
            Some(name) => write!(f, "the token `{}` is unknown: it is not on the grammar's `%T` line", name),
            None => write!(f, "expected a token as `NAME line text`, such as `IDN 3 main`"),
        }
    }
}

impl std::error::Error for TokenError {}

impl<'a> Token<'a> {
    /// Splits `NAME line text`, in which the text may be empty or hold spaces.
    pub fn fields(line: &'a str) -> Option<(&'a str, u32, &'a str)> {
        let (name, rest) = line.split_once(' ')?;
        let (number, text) = rest.split_once(' ').unwrap_or((rest, ""));
        Some((name, number.parse().ok()?, text))
    }
}

pub fn read_tokens<'a>(table: &Table, list: &'a str) -> Result<Vec<Token<'a>>, TokenError> {
    let terminals: HashMap<&str, u32> = table.terminals.iter().map(|name| &**name).zip(0..).collect();
    let mut tokens = Vec::new();
    for (entry, number) in list.lines().map(str::trim_ascii).zip(1..).filter(|(entry, _)| !entry.is_empty()) {
        let start = entry.as_ptr() as usize - list.as_ptr() as usize;
        let error = |length: usize, unknown| TokenError { line: number, span: start..start + length, unknown };
        let (name, line, text) = Token::fields(entry).ok_or_else(|| error(entry.len(), None))?;
        let terminal = terminals.get(name).ok_or_else(|| error(name.len(), Some(name.to_owned())))?;
        tokens.push(Token { terminal: Terminal(*terminal), line, text });
    }
    Ok(tokens)
}
