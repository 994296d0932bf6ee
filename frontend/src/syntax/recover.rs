//! Finds all the independent errors in a source that does not parse.
//!
//! The same LR parser runs again, building nothing. After an error the rest of the statement is skipped, and the parser
//! is put back at the start of the enclosing block. Where what follows needs a beginning (an `else`, a function's
//! body), it is fed a made-up one, so that one mistake gives one message.

use ppjc_grammar::Parser;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lex::Lexed;
use super::tables::TABLE;
use super::{Kind, Token, c_habits, unexpected};
use crate::{Diagnostic, MAX_ERRORS};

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
    /// The `{` of each open block, and the number of symbols on the parser's stack with it.
    blocks: Vec<(usize, usize)>,
    /// The names that follow a type somewhere, and so are the program's own.
    declared: FxHashSet<&'a str>,
}

pub fn all_errors(source: &str, Lexed { tokens, errors }: Lexed) -> Vec<Diagnostic> {
    let declarations = tokens.windows(2).filter(|pair| pair[0].kind.starts_a_type() && pair[1].kind == Kind::Name);
    let declared = declarations.map(|pair| &source[pair[1].span()]).collect();
    let mut stop = Stop {
        source,
        tokens: &tokens,
        parser: Parser::new(&TABLE),
        at: 0,
        statement: 0,
        blocks: Vec::new(),
        declared,
    };

    // An invalid token's error is told only if the parser meets it; those in a skipped statement would be cascades.
    let invalid: FxHashSet<_> =
        tokens.iter().filter(|token| token.kind == Kind::Invalid).map(|token| token.span()).collect();
    let (held, mut found): (Vec<_>, Vec<_>) = errors.into_iter().partition(|error| invalid.contains(&error.span));
    let mut held: FxHashMap<_, _> = held.into_iter().map(|error| (error.span.start, error)).collect();
    let mut last_error = None;
    for _ in 0..MAX_ERRORS {
        if stop.parse_on() {
            break;
        }
        let (error, repair) = match c_habits::explain(&stop) {
            Some((error, repair)) => (Some(error), repair),
            None if stop.kind(0) == Kind::Invalid => (held.remove(&stop.token(0).span().start), Repair::SkipStatement),
            None => {
                let (error, repair) = unexpected::explain(&stop);
                (Some(error), repair)
            }
        };
        // After a repair the parser has forgotten the block's statements, and would miss them at its `}`.
        let follows_repair = stop.kind(0) == Kind::CloseBrace
            && repair == Repair::RestartBlock
            && stop.blocks.last().is_some_and(|block| last_error > Some(block.0));
        let is_repeated = last_error.replace(stop.at) == Some(stop.at);
        found.extend(error.filter(|_| !is_repeated && !follows_repair));
        stop.repair(if is_repeated { Repair::SkipToken } else { repair });
        if stop.kind(0) == Kind::End {
            break;
        }
    }
    found.sort_by_key(|error| error.span.start);
    found.truncate(MAX_ERRORS);
    found
}

impl<'a> Stop<'a> {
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
        Some((self.tokens[self.blocks.last()?.0], self.tokens[self.blocks[0].0]))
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
    fn parse_on(&mut self) -> bool {
        while feed(&mut self.parser, self.tokens[self.at].kind) {
            match self.kind(0) {
                Kind::End => return true,
                Kind::OpenBrace if self.kind(-1) != Kind::Assign => {
                    self.blocks.push((self.at, self.parser.states().len() - 1));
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

    fn repair(&mut self, repair: Repair) {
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
        self.parser.truncate(self.blocks.last().map_or(0, |block| block.1));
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
