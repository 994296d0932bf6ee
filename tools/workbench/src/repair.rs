//! Recovery by local changes: where a word has an error, a symbol is put in, dropped or replaced, whichever lets the
//! parser go furthest.

use std::collections::VecDeque;

use ppjc_grammar::{Grammar, Terminal};
use rustc_hash::FxHashSet;

use crate::machine::Machine;
use crate::names::names;

/// How many symbols past a change are tried.
const HORIZON: usize = 8;
/// How many stacks the search for a word's missing end tries.
const MAX_STACKS: usize = 5_000;

pub struct Change {
    /// Whether the change drops the next symbol of the input.
    pub drops: bool,
    pub inserted: Vec<Terminal>,
}

impl Change {
    /// Finds the best change, given that `rest` begins with a terminal that the parser cannot read. Returns `None` if
    /// nothing helps.
    pub fn best<M: Machine>(grammar: &Grammar, machine: &M, stack: &[M::Entry], rest: &[Terminal]) -> Option<Change> {
        if rest.is_empty() {
            return completion(grammar, machine, stack).map(|inserted| Change { drops: false, inserted });
        }
        let with_each = |drops| grammar.terminals().map(move |terminal| Change { drops, inserted: vec![terminal] });
        let changes = with_each(false).chain([Change { drops: true, inserted: Vec::new() }]).chain(with_each(true));
        // How far into `rest` the parser gets. Accepting counts as one more.
        let reach = |change: &Change| {
            let mut stack = stack.to_vec();
            let ahead = rest.iter().copied().chain([grammar.end()]).take(HORIZON).skip(usize::from(change.drops));
            let is_read = change.inserted.iter().all(|&terminal| machine.feed(&mut stack, terminal));
            is_read.then(|| {
                usize::from(change.drops) + ahead.take_while(|&terminal| machine.feed(&mut stack, terminal)).count()
            })
        };
        let scored = changes.filter_map(|change| Some((reach(&change)?, change)));
        scored.min_by_key(|(reach, _)| std::cmp::Reverse(*reach)).map(|(_, change)| change)
    }

    pub fn describe(&self, grammar: &Grammar, found: Terminal) -> String {
        let (inserted, found) = (names(grammar, self.inserted.iter().copied()).join(" "), grammar.name(found));
        match (self.drops, &self.inserted[..]) {
            (false, _) => format!("insert {inserted} before {found}"),
            (true, []) => format!("delete {found}"),
            (true, _) => format!("replace {found} by {inserted}"),
        }
    }
}

/// The fewest terminals after which the parser accepts.
fn completion<M: Machine>(grammar: &Grammar, machine: &M, stack: &[M::Entry]) -> Option<Vec<Terminal>> {
    let (mut pending, mut seen) = (VecDeque::from([(stack.to_vec(), Vec::new())]), FxHashSet::default());
    // A deep stack takes long to copy, so fewer are tried.
    let budget = MAX_STACKS.min(MAX_STACKS * 1_000 / stack.len());
    while let Some((stack, added)) = pending.pop_front() {
        if machine.feed(&mut stack.clone(), grammar.end()) {
            return Some(added);
        }
        for terminal in grammar.terminals() {
            let mut next = stack.clone();
            if seen.len() < budget && machine.feed(&mut next, terminal) && seen.insert(next.clone()) {
                pending.push_back((next, [&added[..], &[terminal]].concat()));
            }
        }
    }
    None
}
