//! Builds the DFA of LR item sets, for LR(0), SLR(1), LALR(1) and canonical LR(1).
//!
//! An item carries a set of lookaheads, and a state is known by its kernel. The methods differ in two things only:
//! whether lookaheads are tracked at all, and whether they tell two kernels apart.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::{Grammar, Nonterminal, ProductionId, Sets, StateId, Symbol, TerminalSet};

/// These limits bound the work and the table, since an LR automaton can be exponentially larger than its grammar.
const MAX_ITEMS: usize = 10_000_000;
const MAX_CELLS: usize = 100_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    Lr0,
    Slr,
    Lalr,
    /// Canonical LR(1), which the course's lab uses.
    Lr1,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the grammar's LR automaton is too large: the limits are {MAX_ITEMS} items and {MAX_CELLS} table cells")]
pub struct TooManyStates;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Item {
    pub production: ProductionId,
    /// How many symbols of the right side have been read.
    pub dot: u32,
    /// The item's lookaheads. The set is empty under the methods that track none.
    pub lookaheads: TerminalSet,
}

impl Item {
    /// The symbol after the dot.
    pub fn next(&self, grammar: &Grammar) -> Option<Symbol> {
        grammar.right(self.production).get(self.dot as usize).copied()
    }

    /// Writes the item in the form `A -> b • C, {d, ⊥}`.
    pub fn show(&self, grammar: &Grammar) -> String {
        let core = grammar.show(self.production, Some(self.dot as usize));
        let lookaheads: Vec<_> = self.lookaheads.iter().map(|terminal| grammar.name(terminal)).collect();
        if lookaheads.is_empty() { core } else { format!("{core}, {{{}}}", lookaheads.join(", ")) }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ItemSet {
    /// The kernel items, followed by the items that the closure adds.
    pub items: Vec<Item>,
    /// The state's transitions, sorted by symbol.
    pub transitions: Vec<(Symbol, StateId)>,
    kernel_size: usize,
}

pub struct Automaton<'g> {
    pub(crate) grammar: &'g Grammar,
    pub(crate) sets: Sets,
    pub(crate) method: Method,
    states: Vec<ItemSet>,
}

impl<'g> Automaton<'g> {
    /// Builds the automaton. Its states are numbered breadth first.
    pub fn new(grammar: &'g Grammar, method: Method) -> Result<Automaton<'g>, TooManyStates> {
        let sets = Sets::new(grammar);
        let tracks_lookaheads = matches!(method, Method::Lalr | Method::Lr1);
        let mut builder = Builder {
            grammar,
            method,
            closure: Closure::new(grammar, &sets, tracks_lookaheads),
            states: Vec::new(),
            by_kernel: FxHashMap::default(),
            pending: VecDeque::new(),
            is_pending: Vec::new(),
        };
        let lookaheads = TerminalSet::new(grammar, tracks_lookaheads.then_some(grammar.end()));
        builder.state_of(&[Item { production: grammar.added_production(), dot: 0, lookaheads }]);
        let (mut items, width) = (0, grammar.end().index() + grammar.nonterminals().len());
        // An item has a bit for each terminal, so with very many terminals it takes the room of several.
        let weight = match (method, grammar.end().index()) {
            (Method::Lr1, terminals @ 512..) => terminals / 64,
            (Method::Lalr, terminals @ 512..) => terminals / 256,
            _ => 1,
        };
        while let Some(state) = builder.pending.pop_front() {
            builder.is_pending[state.index()] = false;
            items += weight * builder.expand(state);
            if items > MAX_ITEMS || builder.states.len() * width > MAX_CELLS {
                return Err(TooManyStates);
            }
        }
        Ok(Automaton { grammar, sets, method, states: builder.states })
    }

    /// All the states, indexed by [`StateId`].
    pub fn states(&self) -> &[ItemSet] {
        &self.states
    }

    pub fn transition_count(&self) -> usize {
        self.states.iter().map(|state| state.transitions.len()).sum()
    }
}

struct Builder<'g> {
    grammar: &'g Grammar,
    method: Method,
    closure: Closure<'g>,
    states: Vec<ItemSet>,
    by_kernel: FxHashMap<Vec<Item>, StateId>,
    pending: VecDeque<StateId>,
    /// For each state, whether it is waiting to be expanded.
    is_pending: Vec<bool>,
}

impl Builder<'_> {
    /// Finds the state's closure and transitions. Returns the work done, counted in items.
    fn expand(&mut self, id: StateId) -> usize {
        let state = &mut self.states[id.index()];
        state.items.truncate(state.kernel_size);
        let work = self.closure.complete(&mut state.items);

        let advance = |item: &Item| Some((item.next(self.grammar)?, Item { dot: item.dot + 1, ..item.clone() }));
        let mut moves: Vec<_> = state.items.iter().filter_map(advance).collect();
        moves.sort_unstable_by_key(|(symbol, item)| (*symbol, item.production, item.dot));
        let (symbols, items): (Vec<_>, Vec<_>) = moves.into_iter().unzip();
        let mut rest = &items[..];
        let transitions = symbols.chunk_by(Symbol::eq).map(|same| {
            let kernel;
            (kernel, rest) = rest.split_at(same.len());
            (same[0], self.state_of(kernel))
        });
        self.states[id.index()].transitions = transitions.collect();
        self.states[id.index()].items.len().max(work / 4)
    }

    fn state_of(&mut self, kernel: &[Item]) -> StateId {
        let without_lookaheads: Vec<Item>;
        let key = if self.method == Method::Lalr {
            let bare = |item: &Item| Item { lookaheads: TerminalSet::new(self.grammar, []), ..*item };
            without_lookaheads = kernel.iter().map(bare).collect();
            &without_lookaheads
        } else {
            kernel
        };
        let Some(&id) = self.by_kernel.get(key) else {
            let id = StateId(self.states.len() as u32);
            self.by_kernel.insert(key.to_vec(), id);
            self.states.push(ItemSet { items: kernel.to_vec(), transitions: Vec::new(), kernel_size: kernel.len() });
            self.pending.push_back(id);
            self.is_pending.push(true);
            return id;
        };
        // LALR merges the kernels, and a state that gains lookaheads must pass them on.
        let merged = self.states[id.index()].items.iter_mut().zip(kernel);
        let grew = merged.fold(false, |grew, (old, new)| old.lookaheads.absorb(&new.lookaheads) | grew);
        if grew && !std::mem::replace(&mut self.is_pending[id.index()], true) {
            self.pending.push_back(id);
        }
        id
    }
}

/// Computes the closure of a kernel. All productions of a nonterminal enter a closure with the same lookaheads, so the
/// lookaheads are computed once for each nonterminal.
struct Closure<'g> {
    grammar: &'g Grammar,
    tracks_lookaheads: bool,
    /// For each production and position of the dot: FIRST of what follows the symbol after the dot, and whether that is
    /// nullable.
    rests: Vec<Vec<(TerminalSet, bool)>>,
    lookaheads: Vec<Option<TerminalSet>>,
    reached: Vec<Nonterminal>,
    grown: Vec<Nonterminal>,
}

impl<'g> Closure<'g> {
    fn new(grammar: &'g Grammar, sets: &Sets, tracks_lookaheads: bool) -> Closure<'g> {
        let rests = (0..=grammar.added_production().0).map(|production| {
            let right = grammar.right(ProductionId(production));
            (1..=right.len())
                .map(|after| sets.first_of(if tracks_lookaheads { &right[after..] } else { &[] }))
                .collect()
        });
        let lookaheads = vec![None; grammar.nonterminals().len()];
        Closure {
            grammar,
            tracks_lookaheads,
            rests: rests.collect(),
            lookaheads,
            reached: Vec::new(),
            grown: Vec::new(),
        }
    }

    /// Adds the closure's items to the kernel in `items`. Returns how many productions it has looked at.
    fn complete(&mut self, items: &mut Vec<Item>) -> usize {
        let mut work = 0;
        items.iter().for_each(|item| self.predict(item.production, item.dot, &item.lookaheads));
        while let Some(left) = self.grown.pop() {
            let own = self.lookaheads[left.index()].as_mut().expect("only a reached nonterminal grows");
            // The lookaheads that left recursion adds are found first. Otherwise each level of precedence would pass
            // its own down through all the other levels.
            for &production in self.grammar.alternatives(left) {
                if self.grammar.right(production).first() == Some(&left.into()) {
                    own.absorb(&self.rests[production.index()][0].0);
                }
                work += 1;
            }
            let lookaheads = own.clone();
            self.grammar.alternatives(left).iter().for_each(|&production| self.predict(production, 0, &lookaheads));
        }
        for left in self.reached.drain(..) {
            let lookaheads = self.lookaheads[left.index()].take().expect("a reached nonterminal has lookaheads");
            let start = |&production| Item { production, dot: 0, lookaheads: lookaheads.clone() };
            items.extend(self.grammar.alternatives(left).iter().map(start));
        }
        work
    }

    /// Adds what follows from an item whose dot may stand before a nonterminal.
    fn predict(&mut self, production: ProductionId, dot: u32, lookaheads: &TerminalSet) {
        let Some(&Symbol::Nonterminal(next)) = self.grammar.right(production).get(dot as usize) else { return };
        let (first, nullable) = &self.rests[production.index()][dot as usize];
        if self.tracks_lookaheads && !nullable && first.is_empty() {
            return; // an LR(1) item needs a lookahead
        }
        let slot = &mut self.lookaheads[next.index()];
        let is_new = slot.is_none();
        let known = slot.get_or_insert_with(|| first.clone());
        if is_new | known.absorb(first) | (*nullable && known.absorb(lookaheads)) {
            self.grown.push(next);
        }
        if is_new {
            self.reached.push(next);
        }
    }
}
