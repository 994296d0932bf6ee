//! Makes two versions of a loop: one for when a condition holds, and one for when it does not. Neither has the branches
//! that the condition decides.

use rustc_hash::{FxHashMap, FxHashSet};

use super::copy::copy_blocks;
use crate::ssa::{Block, Function, Terminator};

/// A function stops growing by versions of its loops at this size.
const MAX_FUNCTION: usize = 2_500;

/// Turns the branch at the end of `block` into a jump along one of its edges.
pub fn take_edge(function: &mut Function, block: Block, edge: usize) {
    function[block].terminator = Terminator::Jump(function[block].terminator.edges()[edge].clone());
}

pub struct Versions {
    /// The loop, with its header first.
    pub blocks: Vec<Block>,
    /// For each branch that the condition decides, the edge that it takes if the condition holds.
    pub decided: FxHashMap<Block, usize>,
}

impl Versions {
    /// How many instructions a pass may add to the function.
    pub fn room_in(function: &Function) -> usize {
        MAX_FUNCTION.saturating_sub(function.size())
    }

    /// How many more instructions the two versions have than the loop. Code that only one of them reaches adds nothing.
    pub fn growth(&self, function: &Function) -> usize {
        let [with, without] = [true, false].map(|holds| self.reached(function, holds));
        with.intersection(&without).map(|&block| function[block].code.len() + 1).sum()
    }

    fn reached(&self, function: &Function, holds: bool) -> FxHashSet<Block> {
        let inside: FxHashSet<Block> = self.blocks.iter().copied().collect();
        let (mut reached, mut pending) = (FxHashSet::default(), vec![self.blocks[0]]);
        while let Some(block) = pending.pop() {
            if inside.contains(&block) && reached.insert(block) {
                let is_taken = |index| self.decided.get(&block).is_none_or(|&edge| (edge == index) == holds);
                let edges = function[block].terminator.edges().iter().enumerate();
                pending.extend(edges.filter(|&(index, _)| is_taken(index)).map(|(_, edge)| edge.target));
            }
        }
        reached
    }

    /// Gives a copy for when the condition holds, and leaves the original for when it does not. The values of the loop
    /// must have been demoted to variables.
    pub fn write(&self, function: &mut Function) -> FxHashMap<Block, Block> {
        let copies = copy_blocks(function, &self.blocks);
        for (&block, &edge) in &self.decided {
            take_edge(function, copies[&block], edge);
            take_edge(function, block, 1 - edge);
        }
        copies
    }
}
