//! A parser that has met an error: what it has seen there, and the ways to make it go on.
//!
//! After an error the rest of the statement is skipped, and the parser is put back at the start of the enclosing block.
//! Where what follows needs a beginning (an `else`, a function's body), it is fed a made-up one, so that one mistake
//! gives one message.

use ppjc_grammar::Parser;
use rustc_hash::FxHashSet;

use super::tables::TABLE;
use super::{Kind, Token};

/// How to go on after an error.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repair {
    SkipStatement,
    /// With the braces that follow, which hold no statements.
    SkipWithBody,
    SkipToken,
    InsertSemicolon,
    /// Read the same token again as the first of its block.
    RestartBlock,
    /// Read the statement again as the first of the file.
    RestartFile,
}

/// Where the parser stopped, for those who explain it.
pub struct Stop<'a> {
    source: &'a str,
    tokens: &'a [Token],
    parser: Parser<'static>,
    at: usize,
    /// The first token of the statement or declaration.
    statement: usize,
    blocks: Vec<OpenBlock>,
    /// The names that follow a type somewhere, and so are the program's own.
    declared: FxHashSet<&'a str>,
}

#[derive(Clone, Copy)]
struct OpenBlock {
    /// The index of its `{`.
    brace: usize,
    /// The number of symbols on the parser's stack, with the `{`.
    height: usize,
}

impl<'a> Stop<'a> {
    /// Stands before the first token.
    pub fn new(source: &'a str, tokens: &'a [Token]) -> Stop<'a> {
        let declarations = tokens.windows(2).filter(|pair| pair[0].kind.starts_a_type() && pair[1].kind == Kind::Name);
        let declared = declarations.map(|pair| &source[pair[1].span()]).collect();
        Stop { source, tokens, parser: Parser::new(&TABLE), at: 0, statement: 0, blocks: Vec::new(), declared }
    }

    /// The index of the unexpected token.
    pub fn index(&self) -> usize {
        self.at
    }

    /// Whether the token with this index comes after the `{` of the innermost open block.
    pub fn is_in_this_block(&self, index: usize) -> bool {
        self.blocks.last().is_some_and(|block| index > block.brace)
    }

    /// The token this far from the unexpected one.
    pub fn token(&self, offset: isize) -> Token {
        let index = self.at.checked_add_signed(offset).filter(|&index| index < self.tokens.len());
        self.tokens[index.unwrap_or(self.tokens.len() - 1)]
    }

    pub fn kind(&self, offset: isize) -> Kind {
        self.token(offset).kind
    }

    pub fn text(&self, token: Token) -> &'a str {
        &self.source[token.span()]
    }

    /// The statement's tokens before the unexpected one.
    pub fn so_far(&self) -> &'a [Token] {
        &self.tokens[self.statement..self.at]
    }

    /// The unexpected token and all after it.
    pub fn rest(&self) -> &'a [Token] {
        &self.tokens[self.at..]
    }

    /// The `{` of the innermost open block, and of the outermost.
    pub fn open_blocks(&self) -> Option<(Token, Token)> {
        Some((self.tokens[self.blocks.last()?.brace], self.tokens[self.blocks[0].brace]))
    }

    pub fn lacks_closing_brace(&self) -> bool {
        let count = |kind| self.tokens.iter().filter(|token| token.kind == kind).count();
        count(Kind::OpenBrace) > count(Kind::CloseBrace)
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
            .chain(self.rest().iter().take(count).map(|token| token.kind))
            .all(|kind| feed(&mut parser, kind))
    }

    /// Parses to the next error, or tells that there is none.
    pub fn parse_on(&mut self) -> bool {
        while feed(&mut self.parser, self.tokens[self.at].kind) {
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
            Repair::RestartFile => self.blocks.clear(),
            Repair::RestartBlock => {}
            Repair::SkipToken => self.at = (self.at + 1).min(self.tokens.len() - 1),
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

    /// Moves past the statement's `;`, or up to the `{` of its body or the `}` of its block.
    fn skip_statement(&mut self, with_body: bool) {
        let (mut parens, mut braces, mut is_for) = (0, 0, false);
        let stopped_at = std::mem::replace(&mut self.at, self.statement);
        loop {
            let is_past = self.at >= stopped_at;
            match self.kind(0) {
                Kind::End => return,
                Kind::For => is_for = true,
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

fn feed(parser: &mut Parser, kind: Kind) -> bool {
    kind.terminal().is_some_and(|terminal| parser.feed(terminal, |_| {}).is_ok())
}
