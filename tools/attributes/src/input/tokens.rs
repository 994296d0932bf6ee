//! An input's tokens, and the failures that point at them.

use std::ops::Range;

use ppjc_grammar::{Grammar, Terminal};
use ppjc_workbench::internal::can_follow;
use ppjc_workbench::{Message, Method};

use crate::expression::Computed;
use crate::failure::Failure;
use crate::model::Rule;
use crate::reference::Reference;
use crate::value::{MAX_BITS, Value, too_many_bits};

pub struct Tokens<'i> {
    pub text: &'i str,
    pub terminals: Vec<Terminal>,
    pub spans: Vec<Range<usize>>,
}

impl Tokens<'_> {
    /// The token's place in the text. An index past the last token gives the end of the text.
    pub fn span(&self, token: usize) -> Range<usize> {
        self.spans.get(token).cloned().unwrap_or(self.text.trim_end().len()..self.text.trim_end().len())
    }

    pub fn text(&self, token: usize) -> &str {
        &self.text[self.span(token)]
    }

    /// The value of a token's attribute, which is one of [`crate::reference::TOKEN_ATTRIBUTES`].
    pub fn attribute(&self, token: usize, reference: Reference) -> Computed {
        let text = self.text(token);
        match reference.attribute {
            0 => Value::text(text.into()),
            // Reading a numeral takes more than linear time, so one that is surely too long is refused before that.
            _ if text.bytes().filter(u8::is_ascii_digit).count() > MAX_BITS / 3 => Err(too_many_bits()),
            _ => Value::number(
                Value::numeral_in(text).ok_or_else(|| format!("the token `{text}` has no number for a value"))?.0,
            ),
        }
    }

    /// Makes the failure of a rule. It points at the first token that the rule reads, or else at the start of its
    /// production's phrase.
    pub fn failure(
        &self,
        rule: &Rule,
        token_at: impl Fn(usize) -> Option<usize>,
        first: usize,
        text: String,
    ) -> Failure {
        let token = rule.reads().find_map(|read| token_at(read.place)).unwrap_or(first);
        Failure::Rule { message: Message::new(self.span(token), text), rule: rule.span.clone() }
    }

    /// Makes the syntax error for the token at which the parser of `method` has stopped.
    pub fn rejection(&self, grammar: &Grammar, method: Method, at: usize) -> Failure {
        match can_follow(grammar, method, &self.terminals[..at]) {
            Ok(possible) => self.syntax_error(grammar, at, |terminal| possible.contains(&terminal)),
            Err(limit) => limit.into(),
        }
    }

    /// The texts from this token on, and then the end.
    pub fn rest(&self, from: usize) -> impl Iterator<Item = String> {
        (from..self.spans.len()).map(|token| self.text(token)).chain(["⊥"]).map(str::to_owned)
    }

    pub fn syntax_error(&self, grammar: &Grammar, at: usize, is_expected: impl Fn(Terminal) -> bool) -> Failure {
        let found =
            if at < self.spans.len() { format!("`{}`", self.text(at)) } else { "the end of the input".to_owned() };
        Failure::Syntax(Message::new(
            self.span(at),
            format!("syntax error at {found}: {}", ppjc_workbench::parts::expected(grammar, is_expected)),
        ))
    }
}
