//! Dominators. A block *dominates* another if every path from the entry to the other goes through it. The nearest such
//! block is the *immediate dominator*, and these form a tree.
//!
//! The method is that of Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm" (2001): a block's immediate
//! dominator is the nearest common dominator of its predecessors, and that rule is applied until nothing changes.

use std::ops::Range;

use cranelift_entity::SecondaryMap;

use crate::ssa::Block;

#[derive(Clone, Copy, Default)]
struct Node {
    /// The block's place in reverse postorder.
    rank: u32,
    dominator: Block,
    /// The blocks that this one dominates are `preorder[first..first + count]`.
    first: u32,
    count: u32,
}

pub struct Dominators {
    /// The reachable blocks in preorder of the tree, so each comes after all that dominate it.
    pub preorder: Vec<Block>,
    nodes: SecondaryMap<Block, Node>,
}

impl Dominators {
    /// `order` has the reachable blocks in reverse postorder.
    pub(super) fn new<'a>(order: &[Block], predecessors: impl Fn(Block) -> &'a [Block]) -> Dominators {
        let mut tree = Dominators { preorder: order.to_vec(), nodes: SecondaryMap::with_capacity(order.len()) };
        order.iter().zip(0..).for_each(|(&block, rank)| tree.nodes[block].rank = rank);
        // If every loop has just one way in, the back edges change no dominator, and one sweep is enough.
        tree.sweep(order, &predecessors, false);
        tree.number_subtrees(order);
        let is_side_entry = |&block: &Block| {
            predecessors(block).iter().any(|&source| tree.goes_back(source, block) && !tree.dominates(block, source))
        };
        if order.iter().any(is_side_entry) {
            while tree.sweep(order, &predecessors, true) {}
            tree.number_subtrees(order);
        }
        tree
    }

    /// Applies the rule to each block once, and tells whether any dominator changed.
    fn sweep<'a>(
        &mut self,
        order: &[Block],
        predecessors: &impl Fn(Block) -> &'a [Block],
        with_back_edges: bool,
    ) -> bool {
        let mut changed = false;
        for &block in &order[1..] {
            // The latest predecessor comes first, so that the walks up from a long chain of them add up to one walk.
            let sources = predecessors(block).iter().rev().copied();
            let sources = sources.filter(|&source| with_back_edges || !self.goes_back(source, block));
            let dominator = sources.reduce(|a, b| self.common(a, b)).expect("a predecessor comes earlier");
            changed |= std::mem::replace(&mut self.nodes[block].dominator, dominator) != dominator;
        }
        changed
    }

    /// Numbers the tree in preorder, after which a test of dominance is a comparison of numbers.
    fn number_subtrees(&mut self, order: &[Block]) {
        order.iter().for_each(|&block| self.nodes[block].count = 1);
        for &block in order[1..].iter().rev() {
            let Node { dominator, count, .. } = self.nodes[block];
            self.nodes[dominator].count += count;
        }
        let mut placed = SecondaryMap::<Block, u32>::with_capacity(order.len());
        for &block in &order[1..] {
            let Node { dominator, count, .. } = self.nodes[block];
            let first = self.nodes[dominator].first + 1 + placed[dominator];
            placed[dominator] += count;
            self.nodes[block].first = first;
            self.preorder[first as usize] = block;
        }
    }

    fn goes_back(&self, source: Block, target: Block) -> bool {
        self.nodes[source].rank >= self.nodes[target].rank
    }

    /// The immediate dominator of `block`. The entry is its own.
    pub fn immediate(&self, block: Block) -> Block {
        self.nodes[block].dominator
    }

    /// The nearest block that dominates both.
    pub fn common(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            let later = if self.nodes[a].rank > self.nodes[b].rank { &mut a } else { &mut b };
            *later = self.immediate(*later);
        }
        a
    }

    /// The part of `preorder` that `block` dominates. It starts with the block itself.
    pub fn subtree(&self, block: Block) -> Range<usize> {
        let Node { first, count, .. } = self.nodes[block];
        first as usize..(first + count) as usize
    }

    /// Each block dominates itself.
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        self.subtree(a).contains(&(self.nodes[b].first as usize))
    }
}
