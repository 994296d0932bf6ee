//! Puts a `.ag` into the exams' form, by giving each attribute of a production a variable.

use std::collections::BTreeMap;

use ppjc_grammar::{Grammar, ProductionId, Symbol};
use ppjc_workbench::parts::Spellings;

use super::scheme::{Assignment, Item, Kind, Production, Scheme};
use crate::AttributeGrammar;
use crate::model::{Effect, Rule};
use crate::reference::Reference;

/// A name that has `_` needs brackets, since that would begin its variables.
fn nonterminal_name(name: &str) -> String {
    if name.starts_with('<') || name.chars().all(char::is_alphanumeric) { name.to_owned() } else { format!("<{name}>") }
}

impl Scheme {
    pub fn of(grammar: &AttributeGrammar) -> Scheme {
        let plain = grammar.grammar();
        let directions = plain.nonterminals().map(|symbol| {
            (
                nonterminal_name(plain.name(symbol)),
                grammar.symbols.attributes(symbol).iter().map(|it| it.direction).collect(),
            )
        });
        let mut ids: Vec<ProductionId> = plain.productions().map(|(id, _)| id).collect();
        ids.sort_by_key(|&id| plain.left(id) != Some(Grammar::START));
        let root = names(grammar, ids[0]);
        let given = grammar.given.iter().filter_map(|rule| {
            Some(Assignment { target: root[&rule.defines()?].clone(), expression: expression(grammar, rule, &root) })
        });
        Scheme {
            declarations: grammar
                .token_lines
                .iter()
                .cloned()
                .chain(Spellings::new(plain).precedences().lines().map(str::to_owned))
                .collect(),
            given: given.collect(),
            productions: ids.into_iter().map(|id| production(grammar, id)).collect(),
            meanings: BTreeMap::new(),
            directions: directions.collect(),
        }
    }
}

/// A token has a variable for its value if a rule reads it, and then one for its text if a rule reads that.
fn references(grammar: &AttributeGrammar, id: ProductionId, place: usize) -> Vec<Reference> {
    let is_read = |attribute: usize| {
        grammar.rules[id.index()].iter().flat_map(Rule::reads).any(|it| it == Reference { place, attribute })
    };
    let attributes = match grammar.symbols.at(id, place) {
        Symbol::Terminal(_) if is_read(0) => vec![1, 0],
        Symbol::Terminal(_) => Vec::from_iter(is_read(1).then_some(1)),
        symbol => (0..grammar.symbols.attributes(symbol).len()).collect(),
    };
    attributes.into_iter().map(|attribute| Reference { place, attribute }).collect()
}

fn names(grammar: &AttributeGrammar, id: ProductionId) -> BTreeMap<Reference, String> {
    let mut names = BTreeMap::<Reference, String>::new();
    for reference in (0..=grammar.grammar().right(id).len()).flat_map(|place| references(grammar, id, place)) {
        let stem = grammar.symbols.attribute_name(id, reference).replace('_', "");
        let mut name = if reference.place == 0 && stem.starts_with(char::is_alphabetic) {
            stem
        } else {
            format!("{}{}", stem.trim_start_matches(char::is_numeric), reference.place)
        };
        while names.values().any(|taken| *taken == name) || super::expression::variables(&name).ne([&name]) {
            name.insert(0, 'v');
        }
        names.insert(reference, name);
    }
    names
}

/// The rule's text after its target or its keyword.
fn expression(grammar: &AttributeGrammar, rule: &Rule, names: &BTreeMap<Reference, String>) -> String {
    let text = grammar.rewrite(rule, |reference| names.get(&reference).cloned());
    let rest = text.trim_start_matches(super::expression::is_in_variable).trim_start();
    let signs = ["←", "<-", ":=", "\u{f0ac}", "="].into_iter().filter(|_| rule.defines().is_some());
    signs.into_iter().find_map(|sign| rest.strip_prefix(sign)).unwrap_or(rest).trim().to_owned()
}

fn production(grammar: &AttributeGrammar, id: ProductionId) -> Production {
    let (names, rules) = (names(grammar, id), &grammar.rules[id.index()]);
    let mut production = Production { items: Vec::new(), assignments: Vec::new(), checks: Vec::new(), span: 0..0 };
    for place in 0..=grammar.grammar().right(id).len() {
        let (symbol, variables) = (
            grammar.symbols.at(id, place),
            references(grammar, id, place).iter().map(|it| names[it].clone()).collect(),
        );
        production.items.push(match symbol {
            Symbol::Terminal(_) => Item::new(Kind::Terminal, grammar.grammar().name(symbol), variables),
            Symbol::Nonterminal(_) => {
                Item::new(Kind::Nonterminal, &nonterminal_name(grammar.grammar().name(symbol)), variables)
            }
        });
        for rule in rules.iter().filter(|rule| rule.position == place) {
            let (source, expression) = (&grammar.text[rule.span.clone()], expression(grammar, rule, &names));
            match rule.effect {
                Effect::Define(defined) => {
                    production.assignments.push(Assignment { target: names[&defined].clone(), expression })
                }
                Effect::Check(_) => production.checks.push(expression),
                Effect::Print if source.starts_with('{') => {
                    production.items.push(Item::new(Kind::Action, &source[1..source.len() - 1], Vec::new()))
                }
                Effect::Print => {
                    let mut target = format!("izlaz{}", production.items.len());
                    while names.values().any(|taken| *taken == target) {
                        target.insert(0, 'v');
                    }
                    production.items.push(Item::new(Kind::Action, "Ispiši", vec![target.clone()]));
                    production.assignments.push(Assignment { target, expression });
                }
            }
        }
    }
    production
}
