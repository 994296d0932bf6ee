//! Lets the values in a frame share its words. The allocator gives each its own, and two that are never live at once
//! can have the same.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use fixedbitset::FixedBitSet;
use frisc_sim::isa::{Address, Instruction};

use super::machine::{BlockId, Code};
use crate::code::{Entry, Item, Number, Pending};

/// The words whose contents may yet be read, at the end of each block.
pub fn live_at_ends(code: &Code) -> SecondaryMap<BlockId, FixedBitSet> {
    let mut predecessors = SecondaryMap::<BlockId, Vec<BlockId>>::new();
    for (id, block) in &code.blocks {
        block.exit.targets().iter().for_each(|&target| predecessors[target].push(id));
    }
    let mut at_end = SecondaryMap::with_default(FixedBitSet::with_capacity(code.words as usize));
    let mut pending: BTreeSet<BlockId> = code.blocks.keys().collect();
    while let Some(id) = pending.pop_last() {
        let mut live: FixedBitSet = at_end[id].clone();
        code.blocks[id].code.iter().rev().for_each(|entry| step_back(entry, &mut live));
        for &source in &predecessors[id] {
            if !live.is_subset(&at_end[source]) {
                at_end[source].union_with(&live);
                pending.insert(source);
            }
        }
    }
    at_end
}

/// From the words that are live after `entry` to those before it.
pub fn step_back(entry: &Entry, live: &mut FixedBitSet) {
    if let Some(word) = word_of(entry) {
        live.set(word, !is_store(entry));
    }
}

fn word_of(entry: &Entry) -> Option<usize> {
    let Item::Instruction(Instruction::Load(_, _, address) | Instruction::Store(_, _, address)) = entry.item else {
        return None;
    };
    if let Address { offset: Number::Pending(Pending::Word(word)), .. } = address { Some(word as usize) } else { None }
}

fn is_store(entry: &Entry) -> bool {
    matches!(entry.item, Item::Instruction(Instruction::Store(..)))
}

/// Renumbers the words by colouring, and drops the stores that nothing reads.
/// The first `incoming` hold arguments at the start, and keep their numbers.
pub fn share(code: &mut Code, incoming: u32) {
    let count = code.words as usize;
    if count == 0 {
        return;
    }
    // By word: the earlier ones that it cannot share with.
    let mut clashes = vec![FixedBitSet::with_capacity(count); count];
    let mut at_end = live_at_ends(code);
    for (id, block) in &mut code.blocks {
        let live = &mut at_end[id];
        block.code.reverse();
        block.code.retain(|entry| {
            let written = word_of(entry).filter(|_| is_store(entry));
            // The allocator saves a value in case it must give way, and that may never happen.
            let is_needed = written.is_none_or(|word| live[word]);
            step_back(entry, live);
            if let Some(word) = written.filter(|_| is_needed) {
                live.ones().for_each(|other| clashes[word.max(other)].insert(word.min(other)));
            }
            is_needed
        });
        block.code.reverse();
    }
    let mut colours: Vec<u32> = (0..incoming).collect();
    for clashing in &clashes[incoming as usize..] {
        let mut taken = FixedBitSet::with_capacity(count);
        taken.extend(clashing.ones().map(|earlier| colours[earlier] as usize));
        colours.push(taken.zeroes().next().expect("there are as many colours as words") as u32);
    }
    code.words = colours.iter().max().map_or(0, |last| last + 1);
    code.map_numbers(|number| match number {
        Number::Pending(Pending::Word(word)) => Number::Pending(Pending::Word(colours[word as usize])),
        other => other,
    });
}
