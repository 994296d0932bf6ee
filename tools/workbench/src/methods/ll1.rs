//! LL(1): the nonterminal on top of the stack and the lookahead choose a production.

use std::collections::BTreeMap;

use ppjc_grammar::{Grammar, Ll1Table, Nonterminal, ProductionId, Sets, Symbol, Terminal, Tree};
use ppjc_render::{Cell, Report};

use crate::machine::{Conflict, Machine, Move, lookaheads};
use crate::names::{BOTTOM, names, number};
use crate::shortest::{Paths, Shortest};
use crate::trees::tree_of_leftmost;

/// The LL(1) table of a grammar, as a parser that can be traced and that explains its conflicts.
pub struct Ll1<'g> {
    grammar: &'g Grammar,
    sets: Sets,
    table: Ll1Table,
}

impl<'g> Ll1<'g> {
    pub fn new(grammar: &'g Grammar) -> Ll1<'g> {
        let sets = Sets::new(grammar);
        Ll1 { grammar, table: Ll1Table::new(grammar, &sets), sets }
    }

    pub fn predict(&self, nonterminal: Nonterminal, lookahead: Terminal) -> Option<ProductionId> {
        self.table.predict(nonterminal, lookahead)
    }

    /// All the productions in a cell, with the winner of a conflict first.
    pub(crate) fn candidates(&self, nonterminal: Nonterminal, lookahead: Terminal) -> &[ProductionId] {
        self.table.cell(nonterminal, lookahead)
    }

    pub(crate) fn begins(&self, symbols: &[Symbol], terminal: Terminal) -> bool {
        self.sets.first_of(symbols).0.contains(terminal)
    }

    /// The shortest derivations from the start symbol down to each nonterminal, as paths in a graph. Node `2n + 1` is
    /// nonterminal `n` where `terminal` can come next, and node `2n` is the same where it cannot. The two are swapped
    /// for `⊥`, which comes after the start symbol, so that node 0 is always the start.
    fn descents(&self, shortest: &Shortest, terminal: Terminal) -> Paths<(ProductionId, usize)> {
        let swap = terminal == self.grammar.end();
        Paths::new(2 * self.grammar.nonterminals().len(), |node| {
            let steps = shortest.steps_down(Nonterminal(node as u32 / 2)).map(|(inner, cost, (id, place))| {
                let (first, is_nullable) = self.sets.first_of(&self.grammar.right(id)[place + 1..]);
                let comes_next = first.contains(terminal) || is_nullable && (node % 2 == 1) != swap;
                (2 * inner.index() + usize::from(comes_next != swap), cost, (id, place))
            });
            steps.collect()
        })
    }
}

impl Machine for Ll1<'_> {
    /// The terminal for the end of the input also marks the bottom of the stack.
    type Entry = Symbol;
    type Choice = (Symbol, Terminal);

    fn start(&self) -> Vec<Symbol> {
        vec![self.grammar.end().into(), Grammar::START.into()]
    }

    fn step(&self, stack: &mut Vec<Symbol>, lookahead: Terminal) -> Move {
        match stack[stack.len() - 1] {
            Symbol::Terminal(terminal) if terminal != lookahead => Move::Reject,
            Symbol::Terminal(_) if lookahead == self.grammar.end() => Move::Accept,
            Symbol::Terminal(_) => {
                stack.pop();
                Move::Match
            }
            Symbol::Nonterminal(top) => self.predict(top, lookahead).map_or(Move::Reject, |production| {
                stack.pop();
                stack.extend(self.grammar.right(production).iter().rev());
                Move::Expand(production)
            }),
        }
    }

    fn show(&self, &entry: &Symbol) -> String {
        if entry == self.grammar.end().into() { BOTTOM } else { self.grammar.name(entry) }.to_owned()
    }

    fn tables(&self, report: Report) -> Report {
        let grammar = self.grammar;
        let cell = |left, terminal| {
            Cell::Actions(self.table.cell(left, terminal).iter().map(|&id| number(id).to_string()).collect())
        };
        let row =
            |left| (grammar.name(left).to_owned(), lookaheads(grammar).map(|terminal| cell(left, terminal)).collect());
        report.matrix(
            "table",
            "The production to apply",
            names(grammar, lookaheads(grammar)),
            grammar.nonterminals().map(row),
        )
    }

    fn conflicts(&self) -> Vec<Conflict<Self::Choice>> {
        let grammar = self.grammar;
        let conflicts = self.table.conflicts().map(|(left, terminal)| {
            let productions = self.table.cell(left, terminal);
            let [wins, loses] = [0, 1].map(|rank| self.begins(grammar.right(productions[rank]), terminal));
            let [kind, other] = [wins, loses].map(|begins| if begins { "FIRST" } else { "FOLLOW" });
            let reason = if wins == loses { "the earlier production wins" } else { "reading on wins over ε" };
            Conflict {
                choice: (left.into(), terminal),
                title: format!("{kind}/{other} conflict for {} on {}", grammar.name(left), grammar.name(terminal)),
                items: productions.iter().map(|&id| grammar.show(id, None)).collect(),
                resolution: format!("resolved as {}: {reason}", grammar.show(productions[0], None)),
                is_settled_by_precedence: false,
            }
        });
        conflicts.collect()
    }

    fn choices(&self, stack: &[Symbol], lookahead: Terminal) -> Vec<Self::Choice> {
        vec![(stack[stack.len() - 1], lookahead)]
    }

    fn approaches(&self, conflicts: &[Conflict<Self::Choice>]) -> Vec<Option<Vec<Terminal>>> {
        let (grammar, shortest, mut descents) = (self.grammar, Shortest::new(self.grammar), BTreeMap::new());
        let approaches = conflicts.iter().map(|&Conflict { choice: (top, terminal), .. }| {
            let Symbol::Nonterminal(left) = top else { return None };
            let paths = descents.entry(terminal).or_insert_with(|| self.descents(&shortest, terminal));
            let followed = 2 * left.index() + usize::from(terminal != grammar.end());
            let nodes = [followed].into_iter().chain(self.begins(&[top], terminal).then_some(followed ^ 1));
            let (_, node) = nodes.filter_map(|node| Some((paths.cost(node)?, node))).min()?;
            let before = paths.to(node)?.into_iter().flat_map(|(id, place)| &grammar.right(id)[..place]).copied();
            shortest.word(&before.chain([terminal.into()]).collect::<Vec<_>>())
        });
        approaches.collect()
    }

    fn tree(&self, grammar: &Grammar, moves: &[Move], _: &[Terminal]) -> Tree {
        tree_of_leftmost(
            grammar,
            moves.iter().filter_map(|step| {
                if let Move::Expand(id) | Move::ExpandAndMatch(id) = step { Some(*id) } else { None }
            }),
        )
    }
}
