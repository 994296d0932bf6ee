//! A whole attribute grammar: its symbols, its rules and its tokens.

use std::cell::RefCell;
use std::ops::Range;

use ppjc_grammar::Grammar;
use ppjc_workbench::Definition;

use crate::failure::Failure;
use crate::input::{Scanner, Tokens};
use crate::model::{Rule, Symbols};
use crate::reference::Reference;

pub struct AttributeGrammar {
    pub(crate) text: String,
    pub(crate) symbols: Symbols,
    /// By production, in the order that one pass from the left runs them.
    pub(crate) rules: Vec<Vec<Rule>>,
    pub(crate) scanner: RefCell<Scanner>,
    /// The lines that define tokens.
    pub(crate) token_lines: Vec<String>,
}

impl AttributeGrammar {
    /// The context-free grammar under the attributes.
    pub fn definition(&self) -> &Definition {
        &self.symbols.definition
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        self.symbols.grammar()
    }

    pub(crate) fn tokens<'i>(&self, input: &'i str) -> Result<Tokens<'i>, Failure> {
        self.scanner.borrow_mut().scan(input).map_err(Failure::Syntax)
    }

    /// The rule's text, with each attribute that `replace` has a text for replaced.
    pub(crate) fn rewrite(&self, rule: &Rule, replace: impl Fn(Reference) -> Option<String>) -> String {
        let (mut text, mut at) = (String::new(), rule.span.start);
        for (span, reference) in rule.target.clone().zip(rule.defines()).iter().chain(&rule.mentions) {
            if let Some(replacement) = replace(*reference) {
                text.extend([&self.text[at..span.start], &replacement]);
                at = span.end;
            }
        }
        text + &self.text[at..rule.span.end]
    }

    pub(crate) fn quote(&self, span: &Range<usize>) -> String {
        format!("`{}` on line {}", &self.text[span.clone()], self.text[..span.start].matches('\n').count() + 1)
    }
}
