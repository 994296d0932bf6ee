//! The parsing methods. Each is a [`Machine`]: a table, and a stack that it drives one move at a time.

mod conflicts;
mod ll1;
mod lr;
mod precedence;
mod shift_identify;

use std::fmt::{self, Display};
use std::hash::Hash;

pub use conflicts::Conflict;
pub use ll1::Ll1;
use lr::{Lr, StateNames};
use ppjc_grammar::{Grammar, Method as LrMethod, ProductionId, Terminal, Tree};
use precedence::OperatorPrecedence;
use shift_identify::ShiftIdentify;

use crate::output::{Report, names, with_productions};
use crate::{Error, Trace};

/// A table is built whole before it is printed.
const MAX_CELLS: usize = 5_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    Ll1,
    Lr0,
    Slr,
    Lalr,
    Lr1,
    /// Pomakni-Pronađi
    ShiftIdentify,
    /// Pomakni-Reduciraj
    ShiftReduce,
    Precedence,
}

impl Method {
    pub const ALL: &[Method] = {
        use Method::*;
        &[Ll1, Lr0, Slr, Lalr, Lr1, ShiftIdentify, ShiftReduce, Precedence]
    };

    /// As on the command line.
    pub fn name(self) -> &'static str {
        ["ll1", "lr0", "slr", "lalr", "lr1", "shift-identify", "shift-reduce", "precedence"][self as usize]
    }

    /// The item sets that the method is built on, if it is.
    pub fn items(self) -> Option<LrMethod> {
        match self {
            Method::Lr0 => Some(LrMethod::Lr0),
            Method::Slr | Method::ShiftReduce => Some(LrMethod::Slr),
            Method::Lalr => Some(LrMethod::Lalr),
            Method::Lr1 => Some(LrMethod::Lr1),
            Method::Ll1 | Method::ShiftIdentify | Method::Precedence => None,
        }
    }
}

impl Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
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

/// Evaluates `$body` with `$machine` as the method's machine, whichever type that is.
macro_rules! with_machine {
    ($grammar:expr, $method:expr, |$machine:ident| $body:expr) => {
        match ($method, $method.items()) {
            (method, Some(items)) => {
                let names = if method == Method::ShiftReduce { StateNames::Codes } else { StateNames::Numbers };
                let $machine = &Lr::new($grammar, items, names)?;
                $body
            }
            (Method::ShiftIdentify, _) => {
                let $machine = &ShiftIdentify::new($grammar)?;
                $body
            }
            (Method::Precedence, _) => {
                let $machine = &OperatorPrecedence::new($grammar)?;
                $body
            }
            _ => {
                let $machine = &Ll1::new($grammar);
                $body
            }
        }
    };
}

/// The method's tables, then each conflict with its items, its resolution and a shortest input that reaches it.
pub fn table(grammar: &Grammar, method: Method) -> Result<Report, Error> {
    with_machine!(grammar, method, |machine| {
        if machine.cell_count(grammar) > MAX_CELLS {
            return Err(Error::TooLarge { what: "the table", limit: MAX_CELLS, parts: "cells" });
        }
        Ok(conflicts::add_to(machine.tables(with_productions(grammar)), grammar, machine))
    })
}

/// Parses `word` step by step, with conflicts resolved as [`table`] says.
pub fn trace(grammar: &Grammar, method: Method, word: &[Terminal]) -> Result<Trace, Error> {
    with_machine!(grammar, method, |machine| Trace::new(grammar, machine, word))
}

/// Why the grammar is outside the method's class, if it is.
pub fn objection(grammar: &Grammar, method: Method) -> Result<Option<String>, Error> {
    Ok(with_machine!(grammar, method, |machine| conflicts::summary(&machine.conflicts())))
}

/// A table's columns.
fn lookaheads(grammar: &Grammar) -> impl Iterator<Item = Terminal> + use<> {
    grammar.terminals().chain([grammar.end()])
}

pub fn expected(grammar: &Grammar, is_expected: impl Fn(Terminal) -> bool) -> String {
    match &names(grammar, lookaheads(grammar).filter(|&terminal| is_expected(terminal)))[..] {
        [] => "nothing can follow".to_owned(),
        [only] => format!("expected {only}"),
        all => format!("expected one of {}", all.join(" ")),
    }
}

/// Shift-identify and operator precedence find a handle by its symbols, so it must have some.
fn require_no_empty_production(grammar: &Grammar, method: Method) -> Result<(), Error> {
    match grammar.productions().find(|(_, production)| production.right.is_empty()) {
        Some((id, _)) => Err(Error::Inapplicable { method, reason: format!("{} is empty", grammar.show(id, None)) }),
        None => Ok(()),
    }
}
