//! The bottom-up methods LR(0), SLR(1), LALR(1) and LR(1), and the course's Pomakni-Reduciraj (shift-reduce).
//!
//! The last codes each stack symbol by the right sides that it may be in the middle of. Those codes are the LR(0)
//! states, so it is SLR(1) with its tables cut another way: Stavi holds every transition, on terminals too.

use ppjc_grammar::{
    Action, Automaton, Grammar, Item, ItemSet, Method, Nonterminal, ProductionId, Resolution, StateId, Symbol, Table,
    Terminal,
};
use ppjc_render::{Cell, Report};
use rustc_hash::FxHashMap;

use crate::Error;
use crate::machine::{Conflict, Machine, Move, lookaheads};
use crate::names::{BOTTOM, names, number};
use crate::options::Notation;
use crate::shortest::{Paths, Shortest};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StateNames {
    Numbers,
    /// A state is named by the symbol that leads to it, with an index.
    Codes,
}

pub struct Lr<'g> {
    grammar: &'g Grammar,
    automaton: Automaton<'g>,
    table: Table,
    conflicts: Vec<ppjc_grammar::Conflict>,
    naming: StateNames,
    notation: Notation,
    /// The accepting state, if it is left out because the last reduction accepts instead.
    left_out: Option<StateId>,
    /// For each state, how it is shown on the stack.
    labels: Vec<String>,
}

impl<'g> Lr<'g> {
    pub fn new(grammar: &'g Grammar, method: Method, naming: StateNames) -> Result<Lr<'g>, Error> {
        Lr::in_notation(grammar, method, naming, Notation::Standard)
    }

    pub fn in_notation(
        grammar: &'g Grammar,
        method: Method,
        naming: StateNames,
        notation: Notation,
    ) -> Result<Lr<'g>, Error> {
        let automaton = Automaton::new(grammar, method)?;
        let left_out = needless_state(grammar, &automaton, method, notation).filter(|_| naming == StateNames::Numbers);
        let (table, conflicts) = automaton.table();
        let mut counts = FxHashMap::<_, usize>::default();
        let label = |(id, state): (usize, &ItemSet)| {
            let name = read_part(grammar, &state.items[0]).last().map_or(BOTTOM, |&symbol| grammar.name(symbol));
            let count = counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
            match naming {
                StateNames::Numbers => format!("{name} {}", renumber(StateId(id as u32), left_out)),
                StateNames::Codes if id == 0 => name.to_owned(),
                StateNames::Codes => format!("{name}{}", subscript(*count)),
            }
        };
        let labels = automaton.states().iter().enumerate().map(label).collect();
        Ok(Lr { grammar, automaton, table, conflicts, naming, notation, left_out, labels })
    }

    /// Makes a guide, which finds short inputs for any bottom-up method, since all of them keep on their stack what an
    /// LR parser would.
    pub fn guide(&self) -> Guide<'_> {
        let (shortest, states) = (Shortest::new(self.grammar), self.automaton.states());
        let step = |&(symbol, next): &(Symbol, StateId)| Some((next.index(), shortest.length(&[symbol])?, symbol));
        let paths = Paths::new(states.len(), |state| states[state].transitions.iter().filter_map(step).collect());
        let mut nearest_first: Vec<_> = self.states().filter(|(id, _)| paths.cost(id.index()).is_some()).collect();
        nearest_first.sort_by_key(|(id, _)| paths.cost(id.index()));
        Guide { lr: self, shortest, paths, nearest_first }
    }

    fn states(&self) -> impl Iterator<Item = (StateId, &ItemSet)> {
        (0..).map(StateId).zip(self.automaton.states())
    }

    fn cell(&self, state: StateId, terminal: Terminal) -> Cell {
        let mut actions = vec![self.table.action(state, terminal)];
        let found =
            self.conflicts.binary_search_by_key(&(state, terminal), |conflict| (conflict.state, conflict.terminal));
        for item in found.iter().flat_map(|&index| &self.conflicts[index].items) {
            let action = match item.next(self.grammar).and_then(|symbol| self.successor(state, symbol)) {
                Some(next) => Action::Shift(next),
                None => self.grammar.left(item.production).map_or(Action::Accept, |_| Action::Reduce(item.production)),
            };
            actions.extend((!actions.contains(&action)).then_some(action));
        }
        let [shift, reduce, accept, error] = match self.notation {
            Notation::Standard => ["s", "r", "acc", "error"],
            Notation::Course => ["P", "R", "Prihvati", "Odbaci"],
        };
        let texts = actions.iter().filter_map(|action| match *action {
            Action::Shift(_) if self.naming == StateNames::Codes => Some(shift.to_owned()),
            Action::Shift(next) => Some(format!("{shift}{}", self.state_name(next))),
            Action::Reduce(production) if self.accepts_by(production) => Some(accept.to_owned()),
            Action::Reduce(production) => Some(format!("{reduce}{}", number(production))),
            Action::Accept => Some(accept.to_owned()),
            Action::Error => found.is_ok().then(|| error.to_owned()),
        });
        Cell::Actions(texts.collect())
    }

    fn accepts_by(&self, production: ProductionId) -> bool {
        self.left_out.is_some() && self.grammar.left(production) == Some(Grammar::START)
    }

    fn successor(&self, state: StateId, symbol: Symbol) -> Option<StateId> {
        let transitions = &self.automaton.states()[state.index()].transitions;
        transitions.binary_search_by_key(&symbol, |transition| transition.0).ok().map(|index| transitions[index].1)
    }

    fn state_name(&self, state: StateId) -> String {
        if self.naming == StateNames::Codes {
            self.labels[state.index()].clone()
        } else {
            renumber(state, self.left_out).to_string()
        }
    }
}

/// The accepting state, if the course's notation leaves it out. The course adds a start symbol only where the grammar's
/// own stands on a right side.
pub fn needless_state(grammar: &Grammar, automaton: &Automaton, method: Method, notation: Notation) -> Option<StateId> {
    let start = Symbol::from(Grammar::START);
    let is_needed =
        method == Method::Lr0 || grammar.productions().any(|(_, production)| production.right.contains(&start));
    let transition = automaton.states()[0].transitions.iter().find(|transition| transition.0 == start)?;
    (notation == Notation::Course && !is_needed).then_some(transition.1)
}

pub fn renumber(state: StateId, left_out: Option<StateId>) -> usize {
    state.index() - usize::from(left_out.is_some_and(|left_out| left_out < state))
}

/// What stands before an item's dot.
pub fn read_part<'g>(grammar: &'g Grammar, item: &Item) -> &'g [Symbol] {
    &grammar.right(item.production)[..item.dot as usize]
}

fn subscript(number: usize) -> String {
    number.to_string().chars().filter_map(|digit| char::from_u32('₀' as u32 + digit.to_digit(10)?)).collect()
}

pub struct Guide<'a> {
    lr: &'a Lr<'a>,
    shortest: Shortest<'a>,
    paths: Paths<Symbol>,
    nearest_first: Vec<(StateId, &'a ItemSet)>,
}

impl Guide<'_> {
    /// The shortest input that leads to a state with a wanted kernel item and an action on `lookahead`, followed by the
    /// lookahead.
    pub fn to_item(&self, lookahead: Terminal, is_wanted: impl Fn(&Item) -> bool) -> Option<Vec<Terminal>> {
        let acts = |id| self.lr.table.action(id, lookahead) != Action::Error;
        let has_wanted = |state: &ItemSet| state.items.iter().take_while(|item| item.dot > 0).any(&is_wanted);
        let &(id, _) = self.nearest_first.iter().find(|(id, state)| acts(*id) && has_wanted(state))?;
        self.to_state(id, lookahead)
    }

    fn to_state(&self, state: StateId, lookahead: Terminal) -> Option<Vec<Terminal>> {
        self.shortest.word(&[self.paths.to(state.index())?, vec![lookahead.into()]].concat())
    }
}

impl Machine for Lr<'_> {
    type Entry = StateId;
    type Choice = (StateId, Terminal);

    fn start(&self) -> Vec<StateId> {
        vec![StateId(0)]
    }

    fn step(&self, stack: &mut Vec<StateId>, lookahead: Terminal) -> Move {
        match self.table.step(stack, lookahead) {
            Action::Shift(_) => Move::Shift,
            Action::Reduce(production) if self.accepts_by(production) => Move::AcceptBy(production),
            Action::Reduce(production) => Move::Reduce(production),
            Action::Accept => Move::Accept,
            Action::Error => Move::Reject,
        }
    }

    fn show(&self, state: &StateId) -> String {
        self.labels[state.index()].clone()
    }

    fn gotos(&self, top: &StateId) -> Vec<(Nonterminal, StateId)> {
        let transitions = self.automaton.states()[top.index()].transitions.iter();
        transitions
            .filter_map(
                |&(symbol, next)| if let Symbol::Nonterminal(left) = symbol { Some((left, next)) } else { None },
            )
            .collect()
    }

    fn row(&self, stack: &[StateId]) -> String {
        self.state_name(stack[stack.len() - 1])
    }

    fn describe(&self, step: Move, stack: &[StateId]) -> Option<String> {
        let top = self.state_name(stack[stack.len() - 1]);
        match step {
            _ if self.notation == Notation::Standard || self.naming == StateNames::Codes => None,
            Move::Shift => Some(format!("P{top}")),
            Move::Reduce(id) => Some(format!("R{} ({}); S{top}", number(id), self.grammar.show(id, None))),
            _ => None,
        }
    }

    fn tables(&self, report: Report) -> Report {
        let grammar = self.grammar;
        let actions = |state| lookaheads(grammar).map(move |terminal| self.cell(state, terminal));
        let is_course = self.notation == Notation::Course;
        let mark = if is_course && self.naming == StateNames::Numbers { "S" } else { "" };
        let successor = |state, symbol| {
            let next = self.successor(state, symbol).filter(|&next| Some(next) != self.left_out);
            Cell::Actions(next.map(|next| format!("{mark}{}", self.state_name(next))).into_iter().collect())
        };
        let rows = |cells: &dyn Fn(StateId) -> Vec<Cell>| {
            self.states()
                .filter(|(id, _)| Some(*id) != self.left_out)
                .map(|(id, _)| (self.state_name(id), cells(id)))
                .collect::<Vec<_>>()
        };
        let (terminals, nonterminals) = (names(grammar, lookaheads(grammar)), grammar.nonterminals().map(Symbol::from));
        if self.naming == StateNames::Numbers {
            let nonterminals: Vec<_> = nonterminals.collect();
            let rows =
                rows(&|id| actions(id).chain(nonterminals.iter().map(|&symbol| successor(id, symbol))).collect());
            let title = match is_course {
                true => "Akcija and NovoStanje: P is Pomakni, R is Reduciraj, S is Stavi, and an empty cell is Odbaci",
                false => {
                    "Action (Akcija) and goto (NovoStanje): s shifts and enters a state, r reduces by a production"
                }
            };
            return report.matrix("table", title, [terminals, names(grammar, nonterminals)].concat(), rows);
        }
        let meanings = self.states().map(|(id, state)| {
            let kernel = state.items.iter().filter(|item| item.dot > 0 || grammar.left(item.production).is_none());
            [self.state_name(id).into(), Cell::Set(kernel.map(|item| item.show(grammar)).collect())]
        });
        let symbols: Vec<_> = nonterminals.chain(grammar.terminals().map(Symbol::from)).collect();
        let pushes = rows(&|id| symbols.iter().map(|&symbol| successor(id, symbol)).collect());
        report
            .records("codes", "Coded stack symbols", ["code", "items"], meanings)
            .matrix(
                "table",
                if is_course { "Pomakni/Reduciraj" } else { "Pomakni/Reduciraj: s shifts, r reduces by a production" },
                terminals,
                rows(&|id| actions(id).collect()),
            )
            .matrix("push", "Stavi: the code to push for a symbol", names(grammar, symbols), pushes)
    }

    fn cell_count(&self, grammar: &Grammar) -> usize {
        self.labels.len() * (grammar.nonterminals().len() + grammar.end().index())
    }

    fn conflicts(&self) -> Vec<Conflict<Self::Choice>> {
        let conflicts = self.conflicts.iter().map(|conflict| Conflict {
            choice: (conflict.state, conflict.terminal),
            title: conflict.title(self.grammar, self.state_name(conflict.state)),
            items: conflict.contenders(self.grammar),
            resolution: conflict.outcome(self.grammar),
            is_settled_by_precedence: conflict.resolution == Resolution::Precedence,
        });
        conflicts.collect()
    }

    fn choices(&self, stack: &[StateId], lookahead: Terminal) -> Vec<Self::Choice> {
        vec![(stack[stack.len() - 1], lookahead)]
    }

    fn approaches(&self, conflicts: &[Conflict<Self::Choice>]) -> Vec<Option<Vec<Terminal>>> {
        let guide = self.guide();
        conflicts.iter().map(|conflict| guide.to_state(conflict.choice.0, conflict.choice.1)).collect()
    }
}
