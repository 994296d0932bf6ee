//! Builds the whole DFA and merges the states that no input tells apart, by Hopcroft's algorithm.

use std::collections::{BTreeMap, HashMap};

use crate::runtime::lazy::LazyDfa;
use crate::{Automaton, Dfa, Mode, RuleId, State};

/// Past either limit, the DFA is left to be built as the input needs it.
const MAX_STATES: usize = 10_000;
const MAX_NODES_VISITED: usize = 50_000_000;

pub fn minimal_dfa(mut lazy: &mut LazyDfa) -> Option<Dfa> {
    let successors = explore(lazy)?;
    let accepted: Vec<_> = (0..successors.len() as u32).map(|state| lazy.accepted(State(state))).collect();
    let block_of = equivalent_states(&successors, &accepted);

    // A block is a set of equivalent states, and becomes one row. The rows are in order of each block's first state,
    // which keeps the dead state first.
    let width = lazy.class_count as u32 + 1;
    let mut row_of = HashMap::new();
    let mut representatives = Vec::new();
    for (state, block) in block_of.iter().enumerate() {
        row_of.entry(block).or_insert_with(|| {
            representatives.push(state);
            (representatives.len() as u32 - 1) * width
        });
    }
    let row = |state: usize| row_of[&block_of[state]];
    let rows = representatives.iter().flat_map(|&state| {
        let rule = accepted[state].map_or(0, |rule| rule.0 + 1);
        std::iter::once(rule).chain(successors[state].iter().map(|&next| row(next)))
    });
    let columns = std::array::from_fn(|byte| u16::from(lazy.nfa.classes[byte]) + 1);
    let starts = (0..lazy.nfa.starts.len() as u32).map(|mode| State(row(lazy.start(Mode(mode)).0 as usize)));
    Some(Dfa::new(columns, rows.collect(), width, starts.collect()))
}

/// Builds every state, and returns each state's successor on each class of bytes.
fn explore(mut lazy: &mut LazyDfa) -> Option<Vec<Vec<usize>>> {
    let sample_of_class: BTreeMap<u8, u8> = lazy.nfa.classes.iter().copied().zip(0..=255).collect();
    let mut successors = Vec::new();
    let mut work = 0;
    while let Some(subset) = lazy.subsets.get(successors.len()) {
        work += subset.len() * lazy.class_count;
        if lazy.subsets.len() > MAX_STATES || work > MAX_NODES_VISITED {
            return None;
        }
        let state = State(successors.len() as u32);
        successors.push(sample_of_class.values().map(|&byte| lazy.step(state, byte).0 as usize).collect());
    }
    Some(successors)
}

/// Partitions the states into blocks of equivalent ones, and returns the number of each state's block.
fn equivalent_states(successors: &[Vec<usize>], accepted: &[Option<RuleId>]) -> Vec<usize> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (state, row) in successors.iter().enumerate() {
        for (class, &next) in row.iter().enumerate() {
            predecessors[next].push((class, state));
        }
    }
    let mut by_rule: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (state, rule) in accepted.iter().enumerate() {
        by_rule.entry(rule).or_default().push(state);
    }
    let mut blocks: Vec<Vec<usize>> = by_rule.into_values().collect();
    let mut block_of = vec![0; successors.len()];
    for (block, states) in blocks.iter().enumerate() {
        states.iter().for_each(|&state| block_of[state] = block);
    }

    let mut splitters: Vec<usize> = (0..blocks.len()).collect();
    while let Some(splitter) = splitters.pop() {
        let mut edges: Vec<_> = blocks[splitter].iter().flat_map(|&state| &predecessors[state]).copied().collect();
        edges.sort_unstable();
        for same_class in edges.chunk_by(|a, b| a.0 == b.0) {
            let mut entering: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
            same_class.iter().for_each(|&(_, state)| entering.entry(block_of[state]).or_default().push(state));
            for (block, mut split_off) in entering {
                if split_off.len() == blocks[block].len() {
                    continue;
                }
                blocks[block].retain(|state| split_off.binary_search(state).is_err());
                // Only the smaller half has to be used for splitting other blocks, so it takes the new number.
                if split_off.len() > blocks[block].len() {
                    std::mem::swap(&mut split_off, &mut blocks[block]);
                }
                split_off.iter().for_each(|&state| block_of[state] = blocks.len());
                splitters.push(blocks.len());
                blocks.push(split_off);
            }
        }
    }
    block_of
}
