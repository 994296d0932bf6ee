//! Fills the LR table from the automaton, and resolves its conflicts.
//!
//! Declared precedence decides first, as in yacc. Otherwise the manual does (3.1.6): a shift wins over a reduction,
//! and the earlier production wins over a later one.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt::Display;

use crate::{Action, Automaton, Grammar, Item, ItemSet, Method, StateId, Symbol, Table, Terminal, TerminalSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resolution {
    ShiftWins,
    EarlierProductionWins,
    Precedence,
}

/// A cell of the table that has more than one possible action.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Conflict {
    pub state: StateId,
    pub terminal: Terminal,
    /// The items that shift the terminal, then those that reduce on it.
    pub items: Vec<Item>,
    pub chosen: Action,
    pub resolution: Resolution,
}

impl Conflict {
    /// Describes the conflict in lines: its kind and place, each of its items, and how it was resolved.
    pub fn describe(&self, grammar: &Grammar) -> Vec<String> {
        let mut lines = vec![self.title(grammar, self.state.0)];
        lines.extend(self.contenders(grammar));
        lines.push(self.outcome(grammar));
        lines
    }

    /// Names the conflict's kind and place. The caller chooses what the state is called.
    pub fn title(&self, grammar: &Grammar, state: impl Display) -> String {
        let (kind, terminal) = (role(&self.items[0], grammar), grammar.name(self.terminal));
        format!("{kind}/reduce conflict in state {state} on {terminal}")
    }

    /// Describes each item of the conflict, with the action that it calls for.
    pub fn contenders(&self, grammar: &Grammar) -> Vec<String> {
        let line = |item: &Item| {
            let wants = format!("{}:", role(item, grammar));
            format!("{wants:<7} {}", grammar.show(item.production, Some(item.dot as usize)))
        };
        self.items.iter().map(line).collect()
    }

    /// Says which action won, and why.
    pub fn outcome(&self, grammar: &Grammar) -> String {
        let choice = match self.chosen {
            Action::Shift(_) => "shift".to_owned(),
            Action::Reduce(production) => format!("reduce by {}", grammar.show(production, None)),
            Action::Accept => "accept".to_owned(),
            Action::Error => "an error".to_owned(),
        };
        let reason = match self.resolution {
            Resolution::ShiftWins => "a shift wins over a reduction",
            Resolution::EarlierProductionWins => "the earlier production wins",
            Resolution::Precedence => "by the declared precedence",
        };
        format!("resolved as {choice}: {reason}")
    }
}

fn role(item: &Item, grammar: &Grammar) -> &'static str {
    if item.next(grammar).is_some() { "shift" } else { "reduce" }
}

impl Automaton<'_> {
    pub fn table(&self) -> (Table, Vec<Conflict>) {
        let grammar = self.grammar;
        let names = |names: &[String]| names.iter().cloned().map(Cow::Owned).collect();
        let mut table = Table {
            terminals: names(&grammar.terminals),
            nonterminals: names(&grammar.nonterminals),
            synchronising: grammar.synchronising.clone().into(),
            productions: grammar.productions().map(|(_, p)| (p.left, p.right.len() as u32)).collect(),
            cells: Cow::Borrowed(&[]),
        };
        let mut cells = vec![Action::Error.pack(); self.states().len() * table.width()];
        let mut conflicts = Vec::new();
        for ((state, row), id) in self.states().iter().zip(cells.chunks_mut(table.width())).zip(0..) {
            for &(symbol, next) in &state.transitions {
                let column = match symbol {
                    Symbol::Terminal(terminal) => terminal.index(),
                    Symbol::Nonterminal(nonterminal) => grammar.end().index() + 1 + nonterminal.index(),
                };
                row[column] = Action::Shift(next).pack();
            }
            let mut contested = TerminalSet::new(grammar, []);
            for item in state.items.iter().filter(|item| item.next(grammar).is_none()) {
                for terminal in self.reduces_on(item).iter() {
                    if std::mem::replace(&mut row[terminal.index()], self.reduction(item).pack())
                        != Action::Error.pack()
                    {
                        contested.insert(terminal);
                    }
                }
            }
            for terminal in contested.iter() {
                let conflict = self.resolve(StateId(id), state, terminal);
                row[terminal.index()] = conflict.chosen.pack();
                conflicts.push(conflict);
            }
        }
        table.cells = cells.into();
        (table, conflicts)
    }

    /// The lookaheads on which the parser reduces by a complete item.
    fn reduces_on(&self, item: &Item) -> TerminalSet {
        let grammar = self.grammar;
        match (grammar.left(item.production), self.method) {
            (None, _) => TerminalSet::new(grammar, [grammar.end()]),
            (_, Method::Lr0) => TerminalSet::new(grammar, grammar.terminals().chain([grammar.end()])),
            (Some(left), Method::Slr) => self.sets.follow(left).clone(),
            (_, Method::Lalr | Method::Lr1) => item.lookaheads.clone(),
        }
    }

    fn reduction(&self, item: &Item) -> Action {
        if item.production == self.grammar.added_production() {
            Action::Accept
        } else {
            Action::Reduce(item.production)
        }
    }

    fn resolve(&self, id: StateId, state: &ItemSet, terminal: Terminal) -> Conflict {
        let grammar = self.grammar;
        let mut items: Vec<Item> =
            state.items.iter().filter(|item| item.next(grammar) == Some(terminal.into())).cloned().collect();
        let reduces = |item: &&Item| item.next(grammar).is_none() && self.reduces_on(item).contains(terminal);
        let mut reducers: Vec<&Item> = state.items.iter().filter(reduces).collect();
        // The added start production counts as the earliest production.
        reducers.sort_by_key(|item| (grammar.left(item.production).is_some(), item.production));
        let reduce = self.reduction(reducers[0]);

        let shift = state.transitions.iter().find(|(symbol, _)| *symbol == terminal.into());
        let (chosen, resolution) = match shift.map(|&(_, next)| Action::Shift(next)) {
            None => (reduce, Resolution::EarlierProductionWins),
            Some(shift) => match self.by_precedence(reducers[0], terminal, shift, reduce) {
                Some(chosen) => (chosen, Resolution::Precedence),
                None => (shift, Resolution::ShiftWins),
            },
        };
        items.extend(reducers.into_iter().cloned());
        Conflict { state: id, terminal, items, chosen, resolution }
    }

    fn by_precedence(&self, item: &Item, terminal: Terminal, shift: Action, reduce: Action) -> Option<Action> {
        let of_production = self.grammar.precedence_of_production(item.production)?;
        Some(match of_production.against(self.grammar.precedence(terminal)?) {
            Some(Ordering::Greater) => reduce,
            Some(_) => shift,
            None => Action::Error,
        })
    }
}
