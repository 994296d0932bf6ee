//! From an input's text to its tokens and its tree.

mod earley;
mod scanner;

use std::ops::Range;

use ppjc_grammar::{Automaton, Grammar, Method, Parser, Resolution, Terminal, Tree};
use ppjc_workbench::Message;
pub use scanner::Scanner;

use crate::expression::Computed;
use crate::model::{Reference, Rule};
use crate::value::Value;
use crate::{AttributeGrammar, Failure};

pub struct Tokens<'i> {
    pub text: &'i str,
    pub terminals: Vec<Terminal>,
    pub spans: Vec<Range<usize>>,
}

impl Tokens<'_> {
    /// Past the last token, the end of the text.
    pub fn span(&self, token: usize) -> Range<usize> {
        self.spans.get(token).cloned().unwrap_or(self.text.trim_end().len()..self.text.trim_end().len())
    }

    pub fn text(&self, token: usize) -> &str {
        &self.text[self.span(token)]
    }

    /// One of [`crate::model::TOKEN_ATTRIBUTES`].
    pub fn attribute(&self, token: usize, reference: Reference) -> Computed {
        let text = self.text(token);
        match reference.attribute {
            0 => Value::text(text.to_owned()),
            _ => Value::number(
                Value::numeral_in(text).ok_or_else(|| format!("the token `{text}` has no number for a value"))?.0,
            ),
        }
    }

    /// A rule fails at the first token that it reads, or else where its production's phrase begins.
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

    pub fn syntax_error(&self, grammar: &Grammar, at: usize, is_expected: impl Fn(Terminal) -> bool) -> Failure {
        let found =
            if at < self.spans.len() { format!("`{}`", self.text(at)) } else { "the end of the input".to_owned() };
        Failure::Syntax(Message::new(
            self.span(at),
            format!("syntax error at {found}: {}", ppjc_workbench::expected(grammar, is_expected)),
        ))
    }
}

impl AttributeGrammar {
    pub(crate) fn tokens<'i>(&self, input: &'i str) -> Result<Tokens<'i>, Failure> {
        self.scanner.borrow_mut().scan(input).map_err(Failure::Syntax)
    }

    /// LR(1) is linear, and its resolved conflicts pick among an ambiguous word's trees. But they can also lose a word,
    /// which Earley's parser then finds.
    pub(crate) fn parse(&self, tokens: &Tokens) -> Result<Tree, Failure> {
        let grammar = self.grammar();
        let Ok(automaton) = Automaton::new(grammar, Method::Lr1) else { return earley::parse(grammar, tokens) };
        let (table, conflicts) = automaton.table();
        let (mut parser, mut tree) = (Parser::new(&table), Tree::default());
        for (at, &terminal) in tokens.terminals.iter().chain([&grammar.end()]).enumerate() {
            match parser.feed(terminal, |production| tree.reduce(production, grammar.right(production).len())) {
                Ok(()) if terminal == grammar.end() => {}
                Ok(()) => tree.shift(at),
                Err(_) if conflicts.iter().any(|conflict| conflict.resolution != Resolution::Precedence) => {
                    return earley::parse(grammar, tokens);
                }
                Err(_) => {
                    return Err(
                        tokens.syntax_error(grammar, at, |terminal| table.expected(parser.state()).contains(&terminal))
                    );
                }
            }
        }
        Ok(tree)
    }
}
