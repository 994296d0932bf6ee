//! The scanner's ε-NFA as the textbook shows it: a start state for each state of the scanner, with an ε-transition to
//! each rule that holds there.

use std::collections::BTreeSet;

use ppjc_lexgen::Mode;
use ppjc_lexgen::internal::{ByteSet, Node};
use ppjc_render::{Cell, Edge, Graph, Report, Shape};
use rustc_hash::FxHashMap;

use super::rules::Rules;
use crate::error::Error;

const MAX_PARTS: usize = 20_000;

/// States are numbered in the order in which a walk from the start states comes to them.
pub struct Drawing<'r> {
    rules: &'r Rules,
    numbers: FxHashMap<u32, usize>,
    /// The node of each number after the start states.
    nodes: Vec<u32>,
}

struct Transition {
    from: usize,
    /// The characters that it reads, or `None` for ε.
    reads: Option<ByteSet>,
    to: usize,
}

impl<'r> Drawing<'r> {
    pub fn new(rules: &'r Rules) -> Result<Drawing<'r>, Error> {
        if rules.nfa.nodes.len() + rules.states.len() * rules.entries.len() > MAX_PARTS {
            return Err(Error::TooLarge { what: "the ε-NFA", limit: MAX_PARTS, parts: "states and transitions" });
        }
        let mut this = Drawing { rules, numbers: FxHashMap::default(), nodes: Vec::new() };
        let mut pending: Vec<u32> = rules.entries.iter().rev().map(|entry| entry.node).collect();
        while let Some(node) = pending.pop() {
            if this.numbers.contains_key(&node) {
                continue;
            }
            this.numbers.insert(node, rules.states.len() + this.nodes.len());
            this.nodes.push(node);
            match rules.nfa.nodes[node as usize] {
                Node::Read(_, next) => pending.push(next),
                Node::Fork(first, second) => pending.extend([second, first]),
                Node::Accept(_) => {}
            }
        }
        Ok(this)
    }

    /// The nodes that ε-transitions lead to from these.
    pub(super) fn closure(&self, mut pending: Vec<u32>) -> BTreeSet<u32> {
        let mut reached = BTreeSet::new();
        while let Some(node) = pending.pop() {
            if let (true, Node::Fork(first, second)) = (reached.insert(node), self.rules.nfa.nodes[node as usize]) {
                pending.extend([first, second]);
            }
        }
        reached
    }

    pub(super) fn step(&self, set: BTreeSet<u32>, byte: u8) -> BTreeSet<u32> {
        let next = |node: u32| match self.rules.nfa.nodes[node as usize] {
            Node::Read(bytes, next) if bytes.contains(byte) => Some(next),
            _ => None,
        };
        self.closure(set.into_iter().filter_map(next).collect())
    }

    /// A set of states by their names. It has the start state of `start` too, if that is given.
    pub(super) fn cell(&self, start: Option<Mode>, set: impl Iterator<Item = u32>) -> Cell {
        let numbers: BTreeSet<usize> =
            set.map(|node| self.numbers[&node]).chain(start.map(|mode| mode.0 as usize)).collect();
        Cell::Set(numbers.into_iter().map(name).collect())
    }

    /// The number and the name of the rule that this node accepts, if it does.
    pub(super) fn accepted(&self, node: u32) -> Option<String> {
        let Node::Accept(id) = self.rules.nfa.nodes[node as usize] else { return None };
        let rule = &self.rules.rules[id.0 as usize];
        Some(format!("{}: {}", rule.number, rule.name))
    }

    fn transitions(&self) -> Vec<Transition> {
        let mut all = Vec::new();
        let mut add =
            |from: usize, reads: Option<ByteSet>, to: u32| all.push(Transition { from, reads, to: self.numbers[&to] });
        for state in 0..self.rules.states.len() {
            self.rules.first_nodes(Mode(state as u32), &[]).into_iter().for_each(|node| add(state, None, node));
        }
        for (&node, from) in self.nodes.iter().zip(self.rules.states.len()..) {
            match self.rules.nfa.nodes[node as usize] {
                Node::Read(bytes, next) => add(from, Some(bytes), next),
                Node::Fork(first, second) => [first, second].into_iter().for_each(|next| add(from, None, next)),
                Node::Accept(_) => {}
            }
        }
        all
    }

    fn start_name(&self, state: usize) -> String {
        match &*self.rules.states[state] {
            "" => "start".to_owned(),
            name => format!("start in {name}"),
        }
    }

    pub(super) fn add_to(&self, report: Report) -> Report {
        let transitions =
            self.transitions().into_iter().map(|it| [name(it.from).into(), label(it.reads).into(), name(it.to).into()]);
        let starts = (0..self.rules.states.len()).map(|state| [name(state).into(), self.start_name(state).into()]);
        let accepting = self.nodes.iter().filter_map(|&node| {
            Some([name(self.numbers[&node]).into(), format!("accepts rule {}", self.accepted(node)?).into()])
        });
        report.records("transitions", "The ε-NFA", ["from", "reads", "to"], transitions).records(
            "states",
            "",
            ["state", "role"],
            starts.chain(accepting),
        )
    }

    pub fn graph(&self) -> crate::Graph {
        let mut graph = Graph::automaton();
        (0..self.rules.states.len())
            .for_each(|state| graph.node(state, Shape::Box, &[name(state), self.start_name(state)]));
        for &node in &self.nodes {
            match (self.numbers[&node], self.accepted(node)) {
                (number, Some(rule)) => graph.node(number, Shape::DoubleBox, &[name(number), rule]),
                (number, None) => graph.node(number, Shape::Box, &[name(number)]),
            }
        }
        self.transitions().into_iter().for_each(|it| graph.edge(it.from, it.to, Edge::Arrow, &label(it.reads)));
        graph.into()
    }
}

fn name(number: usize) -> String {
    format!("q{number}")
}

/// The automaton reads bytes, so a letter outside ASCII shows as its bytes.
fn label(reads: Option<ByteSet>) -> String {
    let Some(set) = reads else { return "ε".to_owned() };
    let shown = |byte: u8| match byte {
        b' ' => "\\_".to_owned(),
        _ if byte.is_ascii_graphic() => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    let bytes: Vec<u8> = (0..=u8::MAX).filter(|&byte| set.contains(byte)).collect();
    let runs = bytes.chunk_by(|a, b| a + 1 == *b && a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()).map(
        |run| match run {
            [first, _, _, .., last] => format!("{}…{}", shown(*first), shown(*last)),
            _ => Vec::from_iter(run.iter().copied().map(shown)).join(" "),
        },
    );
    Vec::from_iter(runs).join(" ")
}
