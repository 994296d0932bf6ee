//! What every parsing method is: a table, and a stack that it drives one move at a time.

use std::hash::Hash;

use ppjc_grammar::{Grammar, ProductionId, Terminal, Tree};
use ppjc_render::Report;

use crate::error::Error;
use crate::method::Method;
use crate::names::names;

pub struct Conflict<Choice> {
    pub choice: Choice,
    /// Its kind and its place.
    pub title: String,
    pub items: Vec<String>,
    pub resolution: String,
    pub is_settled_by_precedence: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Shift,
    Match,
    Expand(ProductionId),
    Reduce(ProductionId),
    Accept,
    Reject,
}

pub trait Machine {
    /// A symbol of the stack.
    type Entry: Clone + Eq + Hash;
    /// A decision that the table may have more than one answer to.
    type Choice: Copy + Eq + Hash;

    fn start(&self) -> Vec<Self::Entry>;
    /// A rejection leaves the stack as it is.
    fn step(&self, stack: &mut Vec<Self::Entry>, lookahead: Terminal) -> Move;
    fn show(&self, entry: &Self::Entry) -> String;
    fn why_rejected(&self, stack: &[Self::Entry], lookahead: Terminal) -> String;
    fn tables(&self, report: Report) -> Report;
    fn conflicts(&self) -> Vec<Conflict<Self::Choice>>;
    /// What the next step decides.
    fn choices(&self, stack: &[Self::Entry], lookahead: Terminal) -> Vec<Self::Choice>;
    /// For each conflict, the least input and the lookahead that lead to it when any action of a cell may be taken.
    fn approaches(&self, conflicts: &[Conflict<Self::Choice>]) -> Vec<Option<Vec<Terminal>>>;

    /// At most how many cells the tables have.
    fn cell_count(&self, grammar: &Grammar) -> usize {
        (grammar.nonterminals().len() + grammar.end().index()) * grammar.end().index()
    }

    /// The tree of an accepted word.
    fn tree(&self, grammar: &Grammar, moves: &[Move], _word: &[Terminal]) -> Tree {
        let (mut tree, mut tokens) = (Tree::default(), 0..);
        for step in moves {
            match *step {
                Move::Shift => tree.shift(tokens.next().unwrap_or_default()),
                Move::Reduce(production) => tree.reduce(production, grammar.right(production).len()),
                _ => {}
            }
        }
        tree
    }
}

/// A table's columns.
pub fn lookaheads(grammar: &Grammar) -> impl Iterator<Item = Terminal> + use<> {
    grammar.terminals().chain([grammar.end()])
}

/// The terminals that could have come, in words.
pub fn expected(grammar: &Grammar, is_expected: impl Fn(Terminal) -> bool) -> String {
    match &names(grammar, lookaheads(grammar).filter(|&terminal| is_expected(terminal)))[..] {
        [] => "nothing can follow".to_owned(),
        [only] => format!("expected {only}"),
        all => format!("expected one of {}", all.join(" ")),
    }
}

/// Shift-identify and operator precedence find a handle by its symbols, so it must have some.
pub fn require_no_empty_production(grammar: &Grammar, method: Method) -> Result<(), Error> {
    match grammar.productions().find(|(_, production)| production.right.is_empty()) {
        Some((id, _)) => Err(Error::Inapplicable { method, reason: format!("{} is empty", grammar.show(id, None)) }),
        None => Ok(()),
    }
}
