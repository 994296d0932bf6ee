//! Operator precedence: the relation between the topmost terminal and the lookahead says where handles begin and end.
//!
//! The relations ignore nonterminals, so alone they would accept too much. Each phrase on the stack therefore keeps
//! the nonterminals that derive it, and a handle must fit a production.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use ppjc_grammar::{Grammar, Nonterminal, ProductionId, Symbol, Terminal, TerminalSet, Tree};
use ppjc_render::{Cell, Report};

use super::lr::{Lr, StateNames, read_part};
use crate::Error;
use crate::Method;
use crate::machine::{Conflict, Machine, Move, lookaheads, require_no_empty_production};
use crate::names::{BOTTOM, names};
use crate::shortest::nonterminals;
use crate::trees::tree_of_leftmost;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Entry {
    /// A terminal. The one for the end of the input also marks the bottom of the stack.
    Terminal(Terminal),
    /// A reduced phrase: each nonterminal that derives it, with its production. Unit productions come last.
    Phrase(Vec<(Nonterminal, ProductionId)>),
}

pub struct OperatorPrecedence<'g> {
    grammar: &'g Grammar,
    /// For each nonterminal, the terminals that can be the first in one of its phrases (LEADING), and those that can be
    /// the last (TRAILING).
    leading: Vec<TerminalSet>,
    trailing: Vec<TerminalSet>,
    /// Each pair's relations, with a production that gives each.
    cells: BTreeMap<(Terminal, Terminal), BTreeMap<Ordering, ProductionId>>,
}

fn sign(relation: Ordering) -> &'static str {
    match relation {
        Ordering::Less => "⋖",
        Ordering::Equal => "≐",
        Ordering::Greater => "⋗",
    }
}

/// Computes LEADING or TRAILING. `edge` gives a right side's two outermost symbols at the end in question.
fn outermost(grammar: &Grammar, edge: impl Fn(&[Symbol]) -> Vec<Symbol>) -> Vec<TerminalSet> {
    let mut sets = vec![TerminalSet::new(grammar, []); grammar.nonterminals().len()];
    let mut users = vec![Vec::new(); sets.len()];
    for (_, production) in grammar.productions() {
        for symbol in edge(&production.right) {
            match symbol {
                Symbol::Nonterminal(inner) => users[inner.index()].push(production.left),
                Symbol::Terminal(terminal) => {
                    sets[production.left.index()].insert(terminal);
                    break;
                }
            }
        }
    }
    let mut grown: Vec<_> = grammar.nonterminals().collect();
    while let Some(inner) = grown.pop() {
        let set = sets[inner.index()].clone();
        grown.extend(users[inner.index()].iter().filter(|user| sets[user.index()].absorb(&set)));
    }
    sets
}

impl<'g> OperatorPrecedence<'g> {
    pub fn new(grammar: &'g Grammar) -> Result<OperatorPrecedence<'g>, Error> {
        require_no_empty_production(grammar, Method::Precedence)?;
        let has_neighbours = |right: &[Symbol]| right.windows(2).any(|pair| nonterminals(pair).count() == 2);
        if let Some((id, _)) = grammar.productions().find(|(_, production)| has_neighbours(&production.right)) {
            let reason = format!("{} has two nonterminals side by side", grammar.show(id, None));
            return Err(Error::Inapplicable { method: Method::Precedence, reason });
        }
        let leading = outermost(grammar, |right| right.iter().take(2).copied().collect());
        let trailing = outermost(grammar, |right| right.iter().rev().take(2).copied().collect());
        let mut cells = BTreeMap::<_, BTreeMap<_, _>>::new();
        let framed = [grammar.end().into(), Grammar::START.into(), grammar.end().into()];
        let rights = grammar.productions().map(|(id, production)| (id, &production.right[..]));
        for (id, right) in rights.chain([(grammar.added_production(), &framed[..])]) {
            let mut relate =
                |left, relation, right| _ = cells.entry((left, right)).or_default().entry(relation).or_insert(id);
            for rest in (0..right.len()).map(|place| &right[place..]) {
                use Symbol::{Nonterminal as N, Terminal as T};
                match *rest {
                    [T(a), T(b), ..] | [T(a), N(_), T(b), ..] if a != grammar.end() => relate(a, Ordering::Equal, b),
                    _ => {}
                }
                match *rest {
                    [T(a), N(inner), ..] => leading[inner.index()].iter().for_each(|b| relate(a, Ordering::Less, b)),
                    [N(inner), T(b), ..] => {
                        trailing[inner.index()].iter().for_each(|a| relate(a, Ordering::Greater, b))
                    }
                    _ => {}
                }
            }
        }
        Ok(OperatorPrecedence { grammar, leading, trailing, cells })
    }

    /// The relation that the precedence declarations give to a pair with a conflict. `%nonassoc` leaves the pair no
    /// relation.
    fn declared(&self, left: Terminal, right: Terminal) -> Option<Option<Ordering>> {
        let declared = self.grammar.precedence(left)?.against(self.grammar.precedence(right)?);
        declared.is_none_or(|relation| self.cells[&(left, right)].contains_key(&relation)).then_some(declared)
    }

    fn relation(&self, left: Terminal, right: Terminal) -> Option<Ordering> {
        let relations = self.cells.get(&(left, right))?;
        (relations.len() > 1).then(|| self.declared(left, right)).flatten().unwrap_or(relations.keys().next().copied())
    }

    /// The handle: everything above the topmost terminal that yields precedence to the one after it.
    fn handle<'s>(&self, stack: &'s [Entry]) -> &'s [Entry] {
        let mut pairs = terminals_down(stack).zip(terminals_down(stack).skip(1));
        let under = pairs.find(|&((_, upper), (_, lower))| self.relation(lower, upper) != Some(Ordering::Equal));
        &stack[under.map_or(0, |(_, (place, _))| place) + 1..]
    }

    fn phrase(&self, handle: &[Entry]) -> Vec<(Nonterminal, ProductionId)> {
        let fits = |(entry, &symbol): (&Entry, &Symbol)| match entry {
            Entry::Terminal(terminal) => symbol == (*terminal).into(),
            Entry::Phrase(readings) => readings.iter().any(|reading| symbol == reading.0.into()),
        };
        let mut readings: Vec<(Nonterminal, ProductionId)> = Vec::new();
        // The first iteration finds the productions that fit the handle. Each later one finds the unit productions
        // above one of the readings found so far.
        for iteration in 0.. {
            let unit = match iteration {
                0 => None,
                _ if iteration > readings.len() => break,
                _ => Some([Entry::Phrase(vec![readings[iteration - 1]])]),
            };
            let entries = unit.as_ref().map_or(handle, |unit| unit);
            for (id, production) in self.grammar.productions() {
                let is_match =
                    production.right.len() == entries.len() && entries.iter().zip(&production.right).all(fits);
                if is_match && readings.iter().all(|reading| reading.0 != production.left) {
                    readings.push((production.left, id));
                }
            }
        }
        readings
    }
}

/// The terminals on the stack with their places, from the top.
fn terminals_down(stack: &[Entry]) -> impl Iterator<Item = (usize, Terminal)> {
    stack.iter().enumerate().rev().filter_map(|(place, entry)| {
        if let Entry::Terminal(terminal) = entry { Some((place, *terminal)) } else { None }
    })
}

fn top_terminal(stack: &[Entry]) -> Terminal {
    terminals_down(stack).next().expect("the bottom is a terminal").1
}

impl Machine for OperatorPrecedence<'_> {
    type Entry = Entry;
    type Choice = (Terminal, Terminal);

    const SKIPS_UNIT_PRODUCTIONS: bool = true;

    fn start(&self) -> Vec<Entry> {
        vec![Entry::Terminal(self.grammar.end())]
    }

    fn step(&self, stack: &mut Vec<Entry>, lookahead: Terminal) -> Move {
        match (self.relation(top_terminal(stack), lookahead), &stack[..]) {
            (Some(Ordering::Greater), _) => {
                let handle = self.handle(stack);
                let readings = self.phrase(handle);
                let Some(&(_, production)) = readings.first() else { return Move::Reject };
                stack.truncate(stack.len() - handle.len());
                stack.push(Entry::Phrase(readings));
                Move::Reduce(production)
            }
            (Some(_), _) => {
                stack.push(Entry::Terminal(lookahead));
                Move::Shift
            }
            (None, [_, Entry::Phrase(readings)])
                if lookahead == self.grammar.end() && readings.iter().any(|reading| reading.0 == Grammar::START) =>
            {
                Move::Accept
            }
            (None, _) => Move::Reject,
        }
    }

    fn show(&self, entry: &Entry) -> String {
        match entry {
            Entry::Terminal(terminal) if *terminal == self.grammar.end() => BOTTOM,
            Entry::Terminal(terminal) => self.grammar.name(*terminal),
            Entry::Phrase(readings) => self.grammar.name(readings[0].0),
        }
        .to_owned()
    }

    fn why_rejected(&self, stack: &[Entry], lookahead: Terminal) -> Option<String> {
        let top = top_terminal(stack);
        if self.relation(top, lookahead).is_some() {
            let handle: Vec<_> = self.handle(stack).iter().map(|entry| self.show(entry)).collect();
            Some(format!("the handle {} fits no production", handle.join(" ")))
        } else {
            Some(format!("it has no relation to {}", self.show(&Entry::Terminal(top))))
        }
    }

    fn tables(&self, report: Report) -> Report {
        let grammar = self.grammar;
        let ends = grammar.nonterminals().map(|symbol| {
            let [leading, trailing] =
                [&self.leading, &self.trailing].map(|sets| Cell::Set(names(grammar, sets[symbol.index()].iter())));
            [grammar.name(symbol).to_owned().into(), leading, trailing]
        });
        let cell = |left, right| {
            let mut relations: Vec<_> =
                self.cells.get(&(left, right)).into_iter().flat_map(BTreeMap::keys).copied().collect();
            if relations.len() > 1
                && let Some(declared) = self.declared(left, right)
            {
                relations = Vec::from_iter(declared);
            }
            relations.sort_by_key(|&relation| Some(relation) != self.relation(left, right));
            Cell::Actions(relations.into_iter().map(|relation| sign(relation).to_owned()).collect())
        };
        let rows = lookaheads(grammar).map(|left| {
            (self.show(&Entry::Terminal(left)), lookaheads(grammar).map(|right| cell(left, right)).collect())
        });
        report
            .records("ends", "The first and the last terminal of a phrase", ["symbol", "leading", "trailing"], ends)
            .matrix(
                "table",
                "Precedence relations: ⋖ and ≐ shift, ⋗ reduces",
                names(grammar, lookaheads(grammar)),
                rows,
            )
    }

    fn conflicts(&self) -> Vec<Conflict<Self::Choice>> {
        let grammar = self.grammar;
        let conflicts =
            self.cells.iter().filter(|(_, relations)| relations.len() > 1).map(|(&(left, right), relations)| {
                let pair = |relation| format!("{} {} {}", grammar.name(left), sign(relation), grammar.name(right));
                let is_settled_by_precedence = self.declared(left, right).is_some();
                let reason = if is_settled_by_precedence { "by the declared precedence" } else { "a shift wins" };
                Conflict {
                    choice: (left, right),
                    title: format!("precedence conflict between {} and {}", grammar.name(left), grammar.name(right)),
                    items: relations
                        .iter()
                        .map(|(&relation, &id)| format!("{} by {}", pair(relation), grammar.show(id, None)))
                        .collect(),
                    resolution: format!(
                        "resolved as {}: {reason}",
                        self.relation(left, right).map_or("an error".to_owned(), pair)
                    ),
                    is_settled_by_precedence,
                }
            });
        conflicts.collect()
    }

    fn row(&self, stack: &[Entry]) -> String {
        self.show(&Entry::Terminal(top_terminal(stack)))
    }

    fn choices(&self, stack: &[Entry], lookahead: Terminal) -> Vec<Self::Choice> {
        vec![(top_terminal(stack), lookahead)]
    }

    fn approaches(&self, conflicts: &[Conflict<Self::Choice>]) -> Vec<Option<Vec<Terminal>>> {
        let lr = Lr::new(self.grammar, ppjc_grammar::Method::Slr, StateNames::Numbers).ok();
        let guide = lr.as_ref().map(Lr::guide);
        let last_terminal =
            |read: &[Symbol]| read.iter().rev().copied().find(|symbol| matches!(symbol, Symbol::Terminal(_)));
        let approach = |(left, right): Self::Choice| {
            guide.as_ref()?.to_item(right, |item| last_terminal(read_part(self.grammar, item)) == Some(left.into()))
        };
        conflicts.iter().map(|conflict| approach(conflict.choice)).collect()
    }

    /// Builds the tree from the root down, since only then is it known which nonterminal each phrase stands for.
    fn tree(&self, grammar: &Grammar, moves: &[Move], word: &[Terminal]) -> Tree {
        let (mut stack, mut at) = (self.start(), 0);
        // Each phrase's readings and inner phrases, and those that are not yet part of another.
        let (mut phrases, mut open) = (Vec::new(), Vec::new());
        for _ in moves {
            match (self.step(&mut stack, word.get(at).copied().unwrap_or(grammar.end())), stack.last()) {
                (Move::Reduce(id), Some(Entry::Phrase(readings))) => {
                    let inner = open.split_off(open.len() - nonterminals(grammar.right(id)).count());
                    open.push(phrases.len());
                    phrases.push((readings.clone(), inner));
                }
                _ => at += 1,
            }
        }
        let mut pending = vec![(Grammar::START, phrases.len() - 1)];
        let leftmost = std::iter::from_fn(|| {
            let (wanted, phrase) = pending.pop()?;
            let (readings, inner) = &phrases[phrase];
            let &(_, id) = readings.iter().find(|reading| reading.0 == wanted)?;
            let parts = if let [Symbol::Nonterminal(_)] = grammar.right(id) { &[phrase][..] } else { inner };
            pending.extend(
                nonterminals(grammar.right(id)).zip(parts.iter().copied()).collect::<Vec<_>>().into_iter().rev(),
            );
            Some(id)
        });
        tree_of_leftmost(grammar, leftmost)
    }
}
