//! A parser that has met an error: what it has seen there, and the ways to make it go on.
//!
//! After an error the rest of the statement is skipped, and the parser is put back at the start of the enclosing block.
//! Where what follows needs a beginning (an `else`, a function's body), it is fed a made-up one, so that one mistake
//! gives one message.

use ppjc_diagnostics::Misspelling;
use ppjc_grammar::Parser;
use rustc_hash::FxHashSet;

use super::code::Code;
use super::tables::TABLE;
use super::token::{Kind, Token};
use crate::Diagnostic;

/// How to go on after an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repair {
    SkipStatement,
    /// Skip the statement together with the braces that follow, which hold no statements.
    SkipWithBody,
    SkipToken,
    /// Go on with the same statement, as if the token were not there.
    IgnoreToken,
    InsertSemicolon,
    /// Read the same token again as the first of its block.
    RestartBlock,
    /// Read the statement again as the first of the file.
    RestartFile,
    /// Stop parsing, since what follows could only give more errors of the same kind.
    GiveUp,
}

pub struct Explanation {
    pub error: Diagnostic,
    pub repair: Repair,
}

impl Explanation {
    pub fn skipping(error: Diagnostic) -> Explanation {
        Explanation { error, repair: Repair::SkipStatement }
    }
}

/// The indices of two `{` that are open.
#[derive(Clone, Copy)]
pub struct OpenBlocks {
    pub innermost: usize,
    pub outermost: usize,
}

impl OpenBlocks {
    pub fn is_one(self) -> bool {
        self.innermost == self.outermost
    }
}

/// The state of a parser that has stopped at an error, which the functions in `explain` look at.
pub struct Stop<'a> {
    pub code: Code<'a>,
    /// The unexpected token.
    pub at: usize,
    /// The first token of the statement or declaration.
    pub statement: usize,
    parser: Parser<'static>,
    blocks: Vec<OpenBlock>,
    /// The names that follow a type somewhere, and so are the program's own.
    declared: FxHashSet<&'a str>,
}

#[derive(Clone, Copy)]
struct OpenBlock {
    /// The index of the block's `{`.
    brace: usize,
    /// The number of symbols on the parser's stack, with the `{`.
    height: usize,
}

impl<'a> Stop<'a> {
    /// Makes a parser that stands before the first token.
    pub fn new(code: Code<'a>) -> Stop<'a> {
        Stop {
            code,
            at: 0,
            statement: 0,
            parser: Parser::new(&TABLE),
            blocks: Vec::new(),
            declared: declared_names(code),
        }
    }

    /// Whether the token with this index comes after the `{` of the innermost open block.
    pub fn is_in_this_block(&self, index: usize) -> bool {
        self.blocks.last().is_some_and(|block| index > block.brace)
    }

    pub fn open_blocks(&self) -> Option<OpenBlocks> {
        Some(OpenBlocks { innermost: self.blocks.last()?.brace, outermost: self.blocks[0].brace })
    }

    /// The token this far from the unexpected one.
    fn token(&self, offset: isize) -> Token {
        self.code.token(self.at.wrapping_add_signed(offset))
    }

    fn kind(&self, offset: isize) -> Kind {
        self.token(offset).kind
    }

    /// The statement's tokens before the unexpected one.
    fn so_far(&self) -> &'a [Token] {
        &self.code.tokens[self.statement..self.at]
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.declared.contains(name)
    }

    pub fn expected(&self) -> Vec<Kind> {
        TABLE.expected(self.parser.state()).into_iter().map(|terminal| Kind::from_index(terminal.0)).collect()
    }

    /// Whether the parser would get through the next `count` tokens if `missing` came first.
    pub fn would_accept(&self, missing: Kind, count: usize) -> bool {
        let mut parser = self.parser.clone();
        std::iter::once(missing)
            .chain(self.code.tokens[self.at..].iter().take(count).map(|token| token.kind))
            .all(|kind| feed(&mut parser, kind))
    }

    /// Parses up to the next error, and returns whether there is one.
    pub fn parse_on(&mut self) -> bool {
        while feed(&mut self.parser, self.code.tokens[self.at].kind) {
            match self.kind(0) {
                Kind::End => return true,
                Kind::OpenBrace if self.kind(-1) != Kind::Assign => {
                    self.blocks.push(OpenBlock { brace: self.at, height: self.parser.states().len() - 1 });
                    self.statement = self.at + 1;
                }
                // An initializer's `}` has its `{` in the same statement.
                Kind::CloseBrace if self.so_far().is_empty() => {
                    self.blocks.pop();
                    self.statement = self.at + 1;
                }
                Kind::Semicolon if self.open_parens() == 0 => self.statement = self.at + 1,
                _ => {}
            }
            self.at += 1;
        }
        false
    }

    fn open_parens(&self) -> usize {
        let count = |kind| self.so_far().iter().filter(|token| token.kind == kind).count();
        count(Kind::OpenParen).saturating_sub(count(Kind::CloseParen))
    }

    pub fn repair(&mut self, repair: Repair) {
        match repair {
            Repair::InsertSemicolon => {
                feed(&mut self.parser, Kind::Semicolon);
                if self.open_parens() == 0 {
                    self.statement = self.at;
                }
                return;
            }
            Repair::IgnoreToken => return self.at += 1,
            Repair::GiveUp => return self.at = self.code.tokens.len() - 1,
            Repair::RestartFile => self.blocks.clear(),
            Repair::RestartBlock => {}
            Repair::SkipToken => self.at = (self.at + 1).min(self.code.tokens.len() - 1),
            Repair::SkipStatement | Repair::SkipWithBody => self.skip_statement(repair == Repair::SkipWithBody),
        }
        self.statement = self.at;
        self.parser.truncate(self.blocks.last().map_or(0, |block| block.height));
        use Kind::*;
        let made_up: &[Kind] = match (self.kind(0), self.blocks.is_empty()) {
            (OpenBrace, true) => &[Int, Name, OpenParen, Void, CloseParen],
            (OpenBrace, false) => &[If, OpenParen, Name, CloseParen],
            (Else, false) => &[If, OpenParen, Name, CloseParen, Semicolon],
            (CloseBrace, false) => &[Semicolon],
            (_, true) => &[Int, Name, Semicolon],
            _ => &[],
        };
        made_up.iter().for_each(|&kind| _ = feed(&mut self.parser, kind));
    }

    fn is_like_for(&self) -> bool {
        let word = self.code.word(self.at);
        !self.is_declared(word) && Misspelling::new(word).max_typos(1).distance("for").is_some()
    }

    /// Moves past the statement's `;`, or up to the `{` of its body or the `}` of its block.
    fn skip_statement(&mut self, with_body: bool) {
        let (mut parens, mut braces, mut is_for) = (0, 0, false);
        let stopped_at = std::mem::replace(&mut self.at, self.statement);
        loop {
            let is_past = self.at >= stopped_at;
            match self.kind(0) {
                Kind::End => return,
                Kind::For => is_for = true,
                Kind::Name => is_for |= self.at < stopped_at && self.kind(1) == Kind::OpenParen && self.is_like_for(),
                Kind::OpenParen => parens += 1,
                Kind::CloseParen => parens -= 1,
                Kind::OpenBrace if braces > 0 || with_body || !is_past || self.kind(-1) == Kind::Assign => braces += 1,
                Kind::OpenBrace => return,
                Kind::CloseBrace if braces == 0 && is_past && !self.blocks.is_empty() => return,
                Kind::CloseBrace => {
                    braces = (braces - 1).max(0);
                    if with_body
                        && braces == 0
                        && self.kind(1) != Kind::Semicolon
                        && self.token(1).line > self.token(0).line
                    {
                        self.at += 1;
                        return;
                    }
                }
                Kind::Semicolon
                    if is_past
                        && (braces == 0 || (!with_body && self.token(1).line > self.token(0).line))
                        && (parens <= 0 || !is_for) =>
                {
                    self.at += 1;
                    return;
                }
                _ => {}
            }
            self.at += 1;
        }
    }
}

/// The names that seem to be declared: those after a type, and those after a comma that is outside all brackets of a
/// declaration.
fn declared_names(code: Code<'_>) -> FxHashSet<&str> {
    let (mut names, mut is_in_declaration, mut depth) = (FxHashSet::default(), false, 0);
    for (index, token) in code.tokens.iter().enumerate() {
        let before = code.kind_before(index);
        if token.kind == Kind::Name
            && (before.starts_a_type() || (before == Kind::Comma && is_in_declaration && depth == 0))
        {
            names.insert(code.word(index));
            (is_in_declaration, depth) = (true, 0);
        }
        depth += token.kind.nesting();
        is_in_declaration &= token.kind != Kind::Semicolon && depth >= 0;
    }
    names
}

fn feed(parser: &mut Parser, kind: Kind) -> bool {
    kind.terminal().is_some_and(|terminal| parser.feed(terminal, |_| {}).is_ok())
}
