//! The tokens of a source that does not parse, and what can be told from them without a tree: where a bracket, an
//! operand or a statement ends. A fix needs these to be exact. Tokens are named by their indices.

use std::ops::Range;

use super::token::Kind::{self, *};
use super::token::Token;
use crate::with_stack;

#[derive(Clone, Copy)]
pub struct Code<'a> {
    pub source: &'a str,
    /// The tokens, of which the last is `End`.
    pub tokens: &'a [Token],
}

impl<'a> Code<'a> {
    /// The token at `index`. An index out of range gives `End`, so callers need no bounds checks.
    pub fn token(self, index: usize) -> Token {
        self.tokens[index.min(self.tokens.len() - 1)]
    }

    pub fn kind(self, index: usize) -> Kind {
        self.token(index).kind
    }

    pub fn kind_before(self, index: usize) -> Kind {
        self.kind(index.wrapping_sub(1))
    }

    pub fn span(self, index: usize) -> Range<usize> {
        self.token(index).span()
    }

    pub fn word(self, index: usize) -> &'a str {
        &self.source[self.span(index)]
    }

    /// The span from the first of `tokens` to the last. The range must not be empty.
    pub fn span_of(self, tokens: &Range<usize>) -> Range<usize> {
        self.span(tokens.start).start..self.span(tokens.end - 1).end
    }

    pub fn text(self, tokens: &Range<usize>) -> &'a str {
        &self.source[self.span_of(tokens)]
    }

    /// Whether nothing stands between the token and the one before.
    pub fn touches_previous(self, index: usize) -> bool {
        index > 0 && self.span(index - 1).end == self.span(index).start
    }

    pub fn starts_a_line(self, index: usize) -> bool {
        index == 0 || self.token(index).line > self.token(index - 1).line
    }

    /// The blanks at the start of the token's line.
    pub fn indentation(self, index: usize) -> &'a str {
        indentation_at(self.source, self.span(index).start)
    }

    /// The bracket that closes the one at `open`.
    pub fn closing(self, open: usize) -> Option<usize> {
        let mut depth = 0;
        (open..self.tokens.len()).find(|&index| {
            depth += self.kind(index).nesting();
            depth == 0
        })
    }

    /// The innermost bracket that is open just before `index`. For a closing bracket, that is its partner.
    pub fn opening(self, index: usize) -> Option<usize> {
        let mut depth = 0;
        (0..index).rev().find(|&earlier| {
            depth += self.kind(earlier).nesting();
            depth > 0
        })
    }

    /// The tokens of `range` that are not inside any of its brackets.
    pub fn outermost(self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let mut depth = 0;
        range.filter(move |&index| {
            let was_outside = depth == 0;
            depth += self.kind(index).nesting();
            was_outside && depth == 0
        })
    }

    /// The comma-separated items inside the bracket at `open`.
    pub fn items(self, open: usize) -> Option<Vec<Range<usize>>> {
        let close = self.closing(open)?;
        let ends = self.outermost(open + 1..close).filter(|&index| self.kind(index) == Comma).chain([close]);
        let mut start = open + 1;
        Some(ends.map(|end| std::mem::replace(&mut start, end + 1)..end).collect())
    }

    /// The value that starts at `start`: up to a comma, a `;` or a bracket that it did not open. `None` if it is empty,
    /// or seems to run on into another statement.
    pub fn value_from(self, start: usize) -> Option<Range<usize>> {
        self.up_to_a_stop(start)
            .filter(|value| matches!(self.kind(value.end), Comma | Semicolon | CloseParen | CloseBracket))
    }

    /// The value that starts at `start`, if it ends its statement and only the `;` is missing.
    pub fn value_without_semicolon(self, start: usize) -> Option<Range<usize>> {
        let value = self.up_to_a_stop(start)?;
        // A cast and a prefix `++` end with the same tokens as an operand does, but still wait for theirs.
        let is_whole = match (self.kind_before(value.end - 1), self.kind(value.end - 1)) {
            (Int | Char, CloseParen) => false,
            (before, Increment | Decrement) => before.ends_an_operand(),
            (_, last) => last.ends_an_operand(),
        };
        let ends_otherwise =
            matches!(self.kind(value.end), Comma | Semicolon | CloseParen | CloseBracket | OpenBrace | End);
        (is_whole && !ends_otherwise).then_some(value)
    }

    /// The tokens from `start` to the first that cannot belong to the same value, if their brackets are all closed.
    fn up_to_a_stop(self, start: usize) -> Option<Range<usize>> {
        let mut depth = 0;
        let end = (start..).find(|&index| match self.kind(index) {
            Comma | CloseParen | CloseBracket if depth == 0 => true,
            Semicolon | OpenBrace | CloseBrace | If | Else | While | For | Return | Break | Continue | End => true,
            Name | Int | Char
                if self.kind_before(index).ends_an_operand() && index > start && self.starts_a_line(index) =>
            {
                true
            }
            kind => {
                depth += kind.nesting();
                false
            }
        })?;
        (depth == 0 && end > start).then_some(start..end)
    }

    /// The variable or the element that ends just before `end`.
    pub fn place_before(self, end: usize) -> Option<Range<usize>> {
        let mut start = end;
        while self.kind_before(start) == CloseBracket {
            start = self.opening(start - 1)?;
        }
        match self.kind_before(start) {
            Name => Some(start - 1..end),
            CloseParen => Some(self.opening(start - 1)?..end),
            _ => None,
        }
    }

    /// The sum or the product that ends just before `end`.
    pub fn arithmetic_before(self, end: usize) -> Option<Range<usize>> {
        let mut start = end;
        loop {
            start = match self.kind_before(start) {
                CloseParen | CloseBracket => match self.opening(start - 1)? {
                    open if matches!(self.kind_before(open), If | While | For) => break,
                    open => open,
                },
                Name | Number | Character | String | Increment | Decrement | Not | Tilde => start - 1,
                Plus | Minus | Star | Slash | Percent => start - 1,
                _ => break,
            };
        }
        Some(start..end).filter(|operand| !operand.is_empty())
    }

    /// Whether the tokens may have a side effect, so that a fix must not evaluate them twice.
    pub fn has_effect(self, mut range: Range<usize>) -> bool {
        range.any(|index| match self.kind(index) {
            Assign | Increment | Decrement | Invalid => true,
            OpenParen => self.kind_before(index) == Name,
            _ => false,
        })
    }

    /// How tightly the loosest operator of an expression binds, by [`Kind::precedence`].
    pub fn precedence(self, expression: Range<usize>) -> u8 {
        let start = expression.start;
        let of = |index: usize| match self.kind(index) {
            Invalid => Some(0),
            kind => kind.precedence().filter(|_| index > start && self.kind_before(index).ends_an_operand()),
        };
        self.outermost(expression).filter_map(of).min().unwrap_or(u8::MAX)
    }

    /// The last token of the statement that starts at `start`.
    pub fn statement_end(self, start: usize) -> Option<usize> {
        with_stack(|| match self.kind(start) {
            OpenBrace => self.closing(start),
            If | While | For if self.kind(start + 1) == OpenParen => {
                let body = self.statement_end(self.closing(start + 1)? + 1)?;
                let has_else = self.kind(start) == If && self.kind(body + 1) == Else;
                if has_else { self.statement_end(body + 2) } else { Some(body) }
            }
            _ => {
                let end = (start..).find(|&index| matches!(self.kind(index), Semicolon | OpenBrace | CloseBrace | End));
                end.filter(|&end| self.kind(end) == Semicolon)
            }
        })
    }

    /// Whether the tokens from `start` on begin as `type name(...) {`.
    pub fn starts_a_definition(self, start: usize) -> bool {
        let mut kinds = self.tokens[start..].iter().map(|token| token.kind).skip_while(|kind| kind.starts_a_type());
        [kinds.next(), kinds.next()] == [Some(Name), Some(OpenParen)]
            && kinds.find(|kind| matches!(kind, OpenBrace | Semicolon)) == Some(OpenBrace)
    }
}

/// The blanks at the start of the line that has this offset.
pub fn indentation_at(source: &str, offset: usize) -> &str {
    let line = &source[source[..offset].rfind('\n').map_or(0, |end| end + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The width of an indentation in columns, with a tab stop at every fourth.
pub fn width(indentation: &str) -> usize {
    indentation.bytes().fold(0, |width, blank| if blank == b'\t' { width / 4 * 4 + 4 } else { width + 1 })
}
