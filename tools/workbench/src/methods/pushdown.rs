//! The course's pushdown automaton for S, Q and LL(1) grammars, and for translation grammars.
//!
//! It decides as LL(1) does. But a terminal that begins a right side is read at once, and never goes on the stack, and
//! the output symbols before it and right after it are written at once.

use std::collections::BTreeSet;

use ppjc_grammar::{Grammar, ProductionId, Symbol, Terminal, Tree};
use ppjc_render::{Cell, Report};

use super::ll1::Ll1;
use crate::machine::{Conflict, Machine, Move, lookaheads};
use crate::names::{BOTTOM, names};
use crate::outputs::Outputs;

pub struct Pushdown<'g> {
    grammar: &'g Grammar,
    outputs: &'g Outputs,
    ll1: Ll1<'g>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Entry {
    Symbol(Symbol),
    Bottom,
    /// An output symbol, by its production and its index among that production's output symbols.
    Output(ProductionId, usize),
}

impl<'g> Pushdown<'g> {
    pub fn new(grammar: &'g Grammar, outputs: &'g Outputs) -> Pushdown<'g> {
        Pushdown { grammar, outputs, ll1: Ll1::new(grammar) }
    }

    /// How many symbols of the right side applying the production reads: one or none.
    fn reads(&self, production: ProductionId) -> usize {
        usize::from(matches!(self.grammar.right(production).first(), Some(Symbol::Terminal(_))))
    }

    /// The symbols that take the left side's place on the stack, with the new top last.
    fn pushed(&self, production: ProductionId) -> Vec<Entry> {
        let (outputs, mut entries) = (self.outputs.of(production), Vec::new());
        for (at, &symbol) in self.grammar.right(production).iter().enumerate().skip(self.reads(production)) {
            entries.push(Entry::Symbol(symbol));
            let after = (0..outputs.len()).filter(|&index| outputs[index].position == at + 1);
            entries.extend(after.map(|index| Entry::Output(production, index)));
        }
        entries.reverse();
        entries
    }

    fn applying(&self, production: ProductionId) -> Move {
        if self.reads(production) == 1 { Move::ExpandAndMatch(production) } else { Move::Expand(production) }
    }

    fn action(&self, step: Move) -> String {
        match step {
            Move::Expand(production) | Move::ExpandAndMatch(production) => {
                let at_once =
                    self.outputs.of(production).iter().filter(|output| output.position <= self.reads(production));
                let written: Vec<_> = at_once.map(|output| &*output.text).collect();
                let pushed: Vec<_> = self.pushed(production).iter().map(|entry| self.show(entry)).collect();
                let parts = [
                    (!written.is_empty()).then(|| format!("Izlaz({})", written.join(" "))),
                    Some(if pushed.is_empty() {
                        "Izvuci".to_owned()
                    } else {
                        format!("Zamijeni({})", pushed.join(" "))
                    }),
                    Some(if step.reads() { "Pomakni" } else { "Zadrži" }.to_owned()),
                ];
                parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
            }
            Move::Write(production, index) => {
                format!("Izlaz({}); Izvuci; Zadrži", self.outputs.of(production)[index].text)
            }
            Move::Match => "Izvuci; Pomakni".to_owned(),
            Move::Accept => "Prihvati".to_owned(),
            _ => "Odbaci".to_owned(),
        }
    }

    /// All the moves in a cell, with the winner of a conflict first.
    fn moves(&self, top: Entry, lookahead: Terminal) -> Vec<Move> {
        match top {
            Entry::Symbol(Symbol::Nonterminal(left)) => {
                self.ll1.candidates(left, lookahead).iter().map(|&production| self.applying(production)).collect()
            }
            Entry::Symbol(terminal) => Vec::from_iter((terminal == lookahead.into()).then_some(Move::Match)),
            Entry::Bottom => Vec::from_iter((lookahead == self.grammar.end()).then_some(Move::Accept)),
            Entry::Output(production, index) => vec![Move::Write(production, index)],
        }
    }
}

impl Machine for Pushdown<'_> {
    type Entry = Entry;
    type Choice = (Symbol, Terminal);

    fn start(&self) -> Vec<Entry> {
        vec![Entry::Bottom, Entry::Symbol(Grammar::START.into())]
    }

    fn step(&self, stack: &mut Vec<Entry>, lookahead: Terminal) -> Move {
        let step = self.moves(stack[stack.len() - 1], lookahead).first().copied().unwrap_or(Move::Reject);
        match step {
            Move::Expand(production) | Move::ExpandAndMatch(production) => {
                stack.pop();
                stack.extend(self.pushed(production));
            }
            Move::Match | Move::Write(..) => _ = stack.pop(),
            _ => {}
        }
        step
    }

    fn show(&self, entry: &Entry) -> String {
        match *entry {
            Entry::Symbol(symbol) => self.grammar.name(symbol).to_owned(),
            Entry::Bottom => BOTTOM.to_owned(),
            Entry::Output(production, index) => format!("{{{}}}", self.outputs.of(production)[index].text),
        }
    }

    fn describe(&self, step: Move, _: &[Entry]) -> Option<String> {
        Some(self.action(step))
    }

    fn tables(&self, report: Report) -> Report {
        let grammar = self.grammar;
        let pushed = grammar.productions().flat_map(|(id, _)| self.pushed(id));
        let tops: BTreeSet<Entry> = grammar
            .nonterminals()
            .map(|left| Entry::Symbol(left.into()))
            .chain(pushed)
            .chain([Entry::Bottom])
            .collect();
        let mut outputs_shown = BTreeSet::new();
        let tops =
            tops.into_iter().filter(|top| !matches!(top, Entry::Output(..)) || outputs_shown.insert(self.show(top)));
        let cell = |top, terminal| {
            Cell::Actions(self.moves(top, terminal).into_iter().map(|step| self.action(step)).collect())
        };
        let rows = tops.map(|top| (self.show(&top), lookaheads(grammar).map(|terminal| cell(top, terminal)).collect()));
        let title = "The pushdown automaton: Zamijeni lists the new top last, and an empty cell is Odbaci";
        report.matrix("table", title, names(grammar, lookaheads(grammar)), rows)
    }

    fn conflicts(&self) -> Vec<Conflict<Self::Choice>> {
        self.ll1.conflicts()
    }

    fn choices(&self, stack: &[Entry], lookahead: Terminal) -> Vec<Self::Choice> {
        if let Entry::Symbol(top) = stack[stack.len() - 1] { vec![(top, lookahead)] } else { Vec::new() }
    }

    fn approaches(&self, conflicts: &[Conflict<Self::Choice>]) -> Vec<Option<Vec<Terminal>>> {
        self.ll1.approaches(conflicts)
    }

    fn tree(&self, grammar: &Grammar, moves: &[Move], word: &[Terminal]) -> Tree {
        self.ll1.tree(grammar, moves, word)
    }
}
