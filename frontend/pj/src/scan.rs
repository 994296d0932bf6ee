//! Lab 1: the scanner that our lexer generator makes of `pj.lan`.

use std::ops::Range;
use std::sync::LazyLock;

use ppjc_lexgen::{Action, Dfa, Event, Lexer, Mode, Scanner};

use crate::token::{KINDS, Token};

/// The lexer's definition.
pub const LAN: &str = include_str!("../pj.lan");
/// The lexer's mode outside comments. Inside a comment only the line's end matches a rule, so an unmatched character is
/// no error there.
const IN_CODE: Mode = Mode(0);

static TABLES: LazyLock<(Dfa, Vec<Action>)> = LazyLock::new(|| {
    let lexer = Lexer::new(LAN).expect("pj.lan is valid");
    (lexer.dfa().expect("its DFA is small").clone(), lexer.actions().to_vec())
});

#[derive(Default)]
#[non_exhaustive]
pub struct Scan<'a> {
    pub tokens: Vec<Token<'a>>,
    /// The runs of characters that start no token.
    pub strays: Vec<Range<usize>>,
}

pub fn scan(source: &str) -> Scan<'_> {
    let ((dfa, actions), mut scan) = (&*TABLES, Scan::default());
    for event in Scanner::new(dfa, actions, source) {
        match event {
            Event::Token { kind, line, span } => {
                scan.tokens.push(Token {
                    kind: KINDS[kind.0 as usize].0,
                    line,
                    offset: span.start,
                    text: &source[span],
                });
            }
            Event::Unmatched { mode: IN_CODE, span, .. } => match scan.strays.last_mut() {
                Some(last) if last.end == span.start => last.end = span.end,
                _ => scan.strays.push(span),
            },
            _ => {}
        }
    }
    scan
}
