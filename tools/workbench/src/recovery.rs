//! Lets a parser go on after an error, by giving up the phrase that has it: at a synchronising symbol, or by one of Yacc's
//! error productions.

use ppjc_grammar::{Grammar, Terminal};
use ppjc_render::clip_end;
use rustc_hash::FxHashSet;

use crate::machine::{Machine, Move};
use crate::options::Options;

/// Each try copies the stack, so the tries for one lookahead copy no more entries than this.
const MAX_COPIED: usize = 4_000_000;
const MAX_SHOWN: usize = 12;

pub struct Recovery<Entry> {
    pub stack: Vec<Entry>,
    /// How many symbols of the input it passes over.
    pub skipped: usize,
    pub description: String,
}

pub struct Situation<'a, M: Machine> {
    pub grammar: &'a Grammar,
    pub machine: &'a M,
    pub stack: &'a [M::Entry],
    /// The input from the wrong symbol on.
    pub rest: &'a [Terminal],
}

impl<M: Machine> Situation<'_, M> {
    /// After it, the parser can read the next symbol.
    pub fn recovery(&self, options: &Options) -> Option<Recovery<M::Entry>> {
        options
            .error
            .and_then(|error| self.by_error_production(error))
            .or_else(|| self.by_synchronising(&options.synchronising))
    }

    fn lookahead(&self, skipped: usize) -> Terminal {
        self.rest.get(skipped).copied().unwrap_or(self.grammar.end())
    }

    fn heights(&self) -> impl Iterator<Item = usize> {
        (1..=self.stack.len()).rev().take(1 + MAX_COPIED / self.stack.len())
    }

    fn can_read(&self, stack: &[M::Entry], terminal: Terminal) -> bool {
        self.machine.feed(&mut stack.to_vec(), terminal)
    }

    /// Pops until `error` can be shifted, shifts it, and skips what cannot follow it.
    fn by_error_production(&self, error: Terminal) -> Option<Recovery<M::Entry>> {
        let height = self.heights().find(|&height| self.can_read(&self.stack[..height], error))?;
        let (mut stack, mut tried) = (self.stack[..height].to_vec(), FxHashSet::default());
        let mut actions = Vec::new();
        self.machine.feed_observed(&mut stack, error, |step| match step {
            Move::Reduce(id) => actions.push(format!("reduce {}", self.grammar.show(id, None))),
            Move::Expand(id) => actions.push(format!("expand {}", self.grammar.show(id, None))),
            _ => {}
        });
        let action = [clip_end(actions.into_iter(), MAX_SHOWN), vec!["shift error".to_owned()]].concat().join("; ");
        let skipped = (0..=self.rest.len())
            .find(|&at| tried.insert(self.lookahead(at)) && self.can_read(&stack, self.lookahead(at)))?;
        Some(Recovery { stack, skipped, description: self.describe(height, Some(action), skipped) })
    }

    /// Skips to a synchronising symbol, or else just past it, and pops until the parser can go on there. An LR parser may
    /// push the nonterminal that it has given up, as if it had read that.
    fn by_synchronising(&self, symbols: &[Terminal]) -> Option<Recovery<M::Entry>> {
        let places = (0..self.rest.len()).filter(|&at| symbols.contains(&self.rest[at])).flat_map(|at| [at, at + 1]);
        let mut tried = FxHashSet::default();
        let mut places =
            places.chain([self.rest.len()]).filter(|&at| !symbols.is_empty() && tried.insert(self.lookahead(at)));
        places.find_map(|skipped| self.heights().find_map(|height| self.resumed(height, skipped)))
    }

    fn resumed(&self, height: usize, skipped: usize) -> Option<Recovery<M::Entry>> {
        let below = &self.stack[..height];
        let gotos = self.machine.gotos(&below[height - 1]).into_iter();
        let pushes =
            gotos.map(|(left, entry)| ([below, &[entry]].concat(), Some(format!("push {}", self.grammar.name(left)))));
        let (stack, action) =
            pushes.chain([(below.to_vec(), None)]).find(|(stack, _)| self.can_read(stack, self.lookahead(skipped)))?;
        Some(Recovery { stack, skipped, description: self.describe(height, action, skipped) })
    }

    fn describe(&self, height: usize, action: Option<String>, skipped: usize) -> String {
        let list = |verb: &str, names: Vec<String>, between: &str| {
            (!names.is_empty()).then(|| format!("{verb} {}", names.join(between)))
        };
        let popped = clip_end(self.stack[height..].iter().rev().map(|entry| self.machine.show(entry)), MAX_SHOWN);
        let skipped =
            clip_end(self.rest[..skipped].iter().map(|&terminal| self.grammar.name(terminal).to_owned()), MAX_SHOWN);
        Vec::from_iter([list("pop", popped, ", "), action, list("skip", skipped, " ")].into_iter().flatten()).join("; ")
    }
}
