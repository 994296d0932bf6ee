//! A whole attribute grammar: its symbols, its rules and its tokens.

use std::cell::RefCell;
use std::ops::Range;

use ppjc_grammar::{Grammar, Symbol};
use ppjc_workbench::Definition;

use crate::failure::Failure;
use crate::input::{Scanner, Tokens};
use crate::model::{Rule, Symbols};
use crate::reference::{Reference, TOKEN_ATTRIBUTES};
use crate::value::Value;

pub struct AttributeGrammar {
    pub(crate) text: String,
    pub(crate) symbols: Symbols,
    /// The rules of each production, in the order in which a left-to-right pass runs them.
    pub(crate) rules: Vec<Vec<Rule>>,
    /// The rules for the inherited attributes of the tree's root. They read no attributes.
    pub(crate) given: Vec<Rule>,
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

    /// For each attribute of the start symbol, its value at the root, if it is given one.
    pub(crate) fn given_values(&self) -> Vec<Option<Value>> {
        let value = |attribute| {
            let rule = self.given.iter().find(|rule| rule.defines() == Some(Reference { place: 0, attribute }))?;
            rule.run(&|_| Err(String::new())).ok()
        };
        (0..self.symbols.attributes(Grammar::START).len()).map(value).collect()
    }

    /// The rule's text, in which an attribute is replaced wherever `replace` gives a text for it.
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

    /// The variable for an attribute in a generated program, such as `value_2` for the `value` of the second symbol. Of the user's text,
    /// only plain letters get into a name.
    pub(crate) fn variable(&self, symbol: Symbol, Reference { place, attribute }: Reference) -> String {
        let name =
            self.symbols.attributes(symbol).get(attribute).map_or_else(|| TOKEN_ATTRIBUTES[attribute], |it| &it.name);
        let is_plain = name.starts_with(|first: char| first.is_ascii_lowercase())
            && name.chars().all(|next| next.is_ascii_lowercase() || next.is_ascii_digit() || next == '_')
            && !["token", "field"].iter().any(|own| name.starts_with(own))
            && !name.contains("__")
            && !name.ends_with('_');
        if is_plain { format!("{name}_{place}") } else { format!("field{attribute}_{place}") }
    }

    /// Writes the rule in braces, as an action symbol on a parser's stack.
    pub(crate) fn in_braces(&self, rule: &Rule, replace: impl Fn(Reference) -> Option<String>) -> String {
        let text = self.rewrite(rule, replace);
        if text.starts_with('{') { text } else { format!("{{{text}}}") }
    }

    pub(crate) fn quote(&self, span: &Range<usize>) -> String {
        format!("`{}` on line {}", &self.text[span.clone()], self.text[..span.start].matches('\n').count() + 1)
    }
}
