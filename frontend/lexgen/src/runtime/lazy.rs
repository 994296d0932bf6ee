//! Turns the ε-NFA into a DFA by the subset construction, computing each transition only when it is first needed.
//!
//! A byte of input adds at most one state, so a definition whose DFA is exponential still scans in linear time.

use std::collections::HashMap;
use std::rc::Rc;

use super::scan::{Automaton, Mode, RuleId, State};

/// A set of bytes, as bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ByteSet(pub [u64; 4]);

impl ByteSet {
    pub fn contains(&self, byte: u8) -> bool {
        self.0[byte as usize / 64] >> (byte % 64) & 1 != 0
    }
}

/// A state of the ε-NFA. The numbers are indices of other nodes.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    Read(ByteSet, u32),
    Fork(u32, u32),
    Accept(RuleId),
}

#[derive(Clone, Debug)]
pub struct Nfa {
    pub nodes: Vec<Node>,
    /// For each mode, the first node of each of its rules.
    pub starts: Vec<Vec<u32>>,
    /// The class of each byte. Bytes that no `Read` tells apart share a class.
    pub classes: Vec<u8>,
}

const UNKNOWN: State = State(u32::MAX);

pub struct LazyDfa {
    pub nfa: Nfa,
    pub class_count: usize,
    /// For each state, its `Read` and `Accept` nodes in order.
    pub subsets: Vec<Rc<[u32]>>,
    states: HashMap<Rc<[u32]>, State>,
    accepted: Vec<Option<RuleId>>,
    successors: Vec<State>,
    starts: Vec<State>,
    /// For each node, the last closure that visited it.
    visited: Vec<u64>,
    closures: u64,
}

impl LazyDfa {
    pub fn new(nfa: Nfa) -> LazyDfa {
        let mut dfa = LazyDfa {
            class_count: nfa.classes.iter().max().map_or(0, |&last| last as usize + 1),
            subsets: Vec::new(),
            states: HashMap::new(),
            accepted: Vec::new(),
            successors: Vec::new(),
            starts: Vec::new(),
            visited: vec![0; nfa.nodes.len()],
            closures: 0,
            nfa,
        };
        dfa.closure(Vec::new()); // the empty subset is `State::DEAD`
        dfa.starts = dfa.nfa.starts.clone().into_iter().map(|nodes| dfa.closure(nodes)).collect();
        dfa
    }

    /// The DFA state for the ε-closure of the nodes in `pending`.
    pub fn closure(&mut self, mut pending: Vec<u32>) -> State {
        self.closures += 1;
        let mut subset = Vec::new();
        let mut rules = Vec::new();
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self.visited[node as usize], self.closures) == self.closures {
                continue;
            }
            match self.nfa.nodes[node as usize] {
                Node::Fork(a, b) => pending.extend([a, b]),
                Node::Read(..) => subset.push(node),
                Node::Accept(rule) => {
                    subset.push(node);
                    rules.push(rule);
                }
            }
        }
        subset.sort_unstable();
        if let Some(&state) = self.states.get(&subset[..]) {
            return state;
        }
        let state = State(self.subsets.len() as u32);
        let subset: Rc<[u32]> = subset.into();
        self.states.insert(subset.clone(), state);
        self.subsets.push(subset);
        self.accepted.push(rules.into_iter().min());
        self.successors.resize(self.subsets.len() * self.class_count, UNKNOWN);
        state
    }
}

impl Automaton for &mut LazyDfa {
    fn start(&mut self, mode: Mode) -> State {
        self.starts[mode.0 as usize]
    }

    fn step(&mut self, state: State, byte: u8) -> State {
        let cell = state.0 as usize * self.class_count + self.nfa.classes[byte as usize] as usize;
        if self.successors[cell] == UNKNOWN {
            let targets =
                self.subsets[state.0 as usize].iter().filter_map(|&node| match self.nfa.nodes[node as usize] {
                    Node::Read(bytes, next) if bytes.contains(byte) => Some(next),
                    _ => None,
                });
            self.successors[cell] = self.closure(targets.collect());
        }
        self.successors[cell]
    }

    fn accepted(&self, state: State) -> Option<RuleId> {
        self.accepted[state.0 as usize]
    }
}
