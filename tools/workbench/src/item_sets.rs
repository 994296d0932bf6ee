//! The automata of LR items: the ε-NFA with one item to a state, and the DFA of item sets.

use ppjc_grammar::{Automaton, Grammar, Item, Method, Sets, StateId, Symbol, TerminalSet};
use ppjc_render::{Edge, Graph, Report, Shape};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::json;

use crate::error::Error;
use crate::methods::{needless_state, renumber};
use crate::options::Notation;

const MAX_NFA_TRANSITIONS: usize = 2_000_000;

struct State {
    items: Vec<String>,
    is_complete: bool,
    /// The state's transitions. The symbol `None` stands for ε.
    transitions: Vec<(Option<String>, usize)>,
}

/// An automaton of LR items, which starts in state 0.
pub struct ItemAutomaton(Vec<State>);

pub fn item_dfa(grammar: &Grammar, method: Method) -> Result<ItemAutomaton, Error> {
    item_dfa_in(grammar, method, Notation::Standard)
}

pub fn item_dfa_in(grammar: &Grammar, method: Method, notation: Notation) -> Result<ItemAutomaton, Error> {
    let automaton = Automaton::new(grammar, method)?;
    let states = automaton.states().iter().map(|state| State {
        items: state.items.iter().map(|item| item.show(grammar)).collect(),
        is_complete: state.items.iter().any(|item| item.next(grammar).is_none()),
        transitions: state
            .transitions
            .iter()
            .map(|&(symbol, next)| (Some(grammar.name(symbol).to_owned()), next.index()))
            .collect(),
    });
    let dfa = ItemAutomaton(states.collect());
    Ok(match needless_state(grammar, &automaton, method, notation) {
        Some(accepting) => dfa.without_added_start(accepting),
        None => dfa,
    })
}

/// Builds the ε-NFA in a given notation. In the course's notation it starts from q0, and has no added start symbol.
pub fn item_nfa_in(grammar: &Grammar, method: Method, notation: Notation) -> Result<ItemAutomaton, Error> {
    let nfa = item_nfa(grammar, method)?;
    Ok(if notation == Notation::Course { nfa.without_added_start(StateId(1)) } else { nfa })
}

/// Builds the ε-NFA as the lab manual does. LALR(1) has the items of LR(1), and merges only the DFA's states.
pub fn item_nfa(grammar: &Grammar, method: Method) -> Result<ItemAutomaton, Error> {
    let (sets, tracks_lookaheads) = (Sets::new(grammar), matches!(method, Method::Lalr | Method::Lr1));
    let lookaheads = TerminalSet::new(grammar, tracks_lookaheads.then_some(grammar.end()));
    let mut items = vec![Item { production: grammar.added_production(), dot: 0, lookaheads }];
    let (mut ids, mut states, mut size) = (FxHashMap::default(), Vec::new(), 0);
    while let Some(item) = items.get(states.len()).cloned() {
        let mut id_of = |item: Item| {
            *ids.entry(item).or_insert_with_key(|item| {
                items.push(item.clone());
                items.len() - 1
            })
        };
        let (next, mut transitions) = (item.next(grammar), Vec::new());
        transitions.extend(
            next.map(|symbol| {
                (Some(grammar.name(symbol).to_owned()), id_of(Item { dot: item.dot + 1, ..item.clone() }))
            }),
        );
        if let Some(Symbol::Nonterminal(inner)) = next {
            let rest = if tracks_lookaheads { &grammar.right(item.production)[item.dot as usize + 1..] } else { &[] };
            let (mut lookaheads, is_nullable) = sets.first_of(rest);
            if is_nullable {
                lookaheads.absorb(&item.lookaheads);
            }
            let start = |&production| (None, id_of(Item { production, dot: 0, lookaheads: lookaheads.clone() }));
            transitions.extend(grammar.alternatives(inner).iter().map(start));
        }
        size += transitions.len();
        if size > MAX_NFA_TRANSITIONS {
            return Err(Error::TooLarge { what: "the ε-NFA", limit: MAX_NFA_TRANSITIONS, parts: "transitions" });
        }
        states.push(State { items: vec![item.show(grammar)], is_complete: next.is_none(), transitions });
    }
    Ok(ItemAutomaton(states))
}

impl ItemAutomaton {
    fn without_added_start(mut self, accepting: StateId) -> ItemAutomaton {
        self.0.remove(accepting.index());
        self.0[0].items[0] = "q0".to_owned();
        for state in &mut self.0 {
            state.transitions.retain(|transition| transition.1 != accepting.index());
            state.transitions.iter_mut().for_each(|(_, next)| *next = renumber(StateId(*next as u32), Some(accepting)));
        }
        self
    }

    pub fn report(&self) -> crate::Report {
        let (mut lines, mut objects) = (Vec::new(), Vec::new());
        for (id, state) in self.0.iter().enumerate() {
            lines.push(format!("state {id}"));
            lines.extend(state.items.iter().map(|item| format!("  {item}")));
            lines.extend(
                state
                    .transitions
                    .iter()
                    .map(|(symbol, next)| format!("    on {} to {next}", symbol.as_deref().unwrap_or("ε"))),
            );
            let transitions: Vec<_> =
                state.transitions.iter().map(|(symbol, next)| json!({ "symbol": symbol, "to": next })).collect();
            objects.push(json!({ "state": id, "items": state.items, "transitions": transitions }));
        }
        let transitions = self.transition_count();
        Report::default()
            .passage("states", &format!("{} states, {transitions} transitions", self.0.len()), lines, objects.into())
            .into()
    }

    /// Draws the automaton. A state with a complete item has a double border.
    pub fn graph(&self) -> crate::Graph {
        self.part(|_, _| true, |_| usize::MAX)
    }

    #[doc(hidden)]
    pub fn state_count(&self) -> usize {
        self.0.len()
    }

    #[doc(hidden)]
    pub fn transition_count(&self) -> usize {
        self.0.iter().map(|state| state.transitions.len()).sum()
    }

    /// Draws one state, with the transitions that leave it and at most `MAX_PREDECESSORS` that lead to it.
    /// Its neighbours show only their first item.
    #[doc(hidden)]
    pub fn neighbourhood(&self, centre: usize) -> crate::Graph {
        const MAX_PREDECESSORS: usize = 40;
        let leads_there = |&id: &usize| self.0[id].transitions.iter().any(|transition| transition.1 == centre);
        let predecessors: Vec<usize> = (0..self.0.len()).filter(leads_there).take(MAX_PREDECESSORS).collect();
        self.part(
            |from, to| from == centre || to == centre && predecessors.contains(&from),
            |id| if id == centre { usize::MAX } else { 1 },
        )
    }

    /// Draws the wanted transitions, and the states at their ends. `items` says how many items a state shows.
    fn part(&self, is_wanted: impl Fn(usize, usize) -> bool, items: impl Fn(usize) -> usize) -> crate::Graph {
        let wanted = |id: usize| self.0[id].transitions.iter().filter(|it| is_wanted(id, it.1)).collect::<Vec<_>>();
        let ends = (0..self.0.len()).flat_map(|id| wanted(id).into_iter().flat_map(move |it| [id, it.1]));
        let (shown, mut graph) = (FxHashSet::from_iter(ends), Graph::automaton());
        for (id, state) in self.0.iter().enumerate().filter(|(id, _)| shown.contains(id) || is_wanted(*id, *id)) {
            let shape = if state.is_complete { Shape::DoubleBox } else { Shape::Box };
            let (listed, rest) = state.items.split_at(items(id).min(state.items.len()));
            let more = Vec::from_iter((!rest.is_empty()).then(|| format!("and {} more", rest.len())));
            graph.node(id, shape, &[&[id.to_string()], listed, &more].concat());
            for (symbol, next) in wanted(id) {
                graph.edge(id, *next, Edge::Arrow, symbol.as_deref().unwrap_or("ε"));
            }
        }
        graph.into()
    }
}
