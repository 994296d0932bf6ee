//! The control-flow graph and its dominator tree, by Cooper, Harvey and Kennedy's iteration.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::{Block, Function, Test};

#[derive(Clone, Default)]
struct Node {
    /// The place in reverse postorder, counted from 1. A block that cannot be reached has 0.
    rank: u32,
    predecessors: SmallVec<[Block; 2]>,
    dominator: Block,
    /// The blocks that this one dominates are `preorder[first..first + count]`.
    first: u32,
    count: u32,
}

pub struct Cfg {
    /// The reachable blocks in reverse postorder, which for structured code is the order of the source.
    pub order: Vec<Block>,
    /// The same, in preorder of the dominator tree.
    pub preorder: Vec<Block>,
    nodes: SecondaryMap<Block, Node>,
}

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        let order = Cfg::reverse_postorder(function, |_, _| false);
        let mut nodes = SecondaryMap::<Block, Node>::with_capacity(function.blocks.len());
        for (&block, rank) in order.iter().zip(1..) {
            nodes[block].rank = rank;
            function[block].terminator.edges().iter().for_each(|edge| nodes[edge.target].predecessors.push(block));
        }
        let mut cfg = Cfg { preorder: order.clone(), order, nodes };
        // Without its back edges, a graph has the same dominators if every loop has just one way in. Most do.
        cfg.improve_dominators(true);
        cfg.number_subtrees();
        if cfg.side_entries().next().is_some() {
            while cfg.improve_dominators(false) {}
            cfg.number_subtrees();
        }
        cfg
    }

    /// A branch's first target comes first, unless `prefers_second` says otherwise of the two.
    pub fn reverse_postorder(function: &Function, prefers_second: impl Fn(Block, Block) -> bool) -> Vec<Block> {
        let mut order = Vec::with_capacity(function.blocks.len());
        let mut is_seen = SecondaryMap::<Block, bool>::with_capacity(function.blocks.len());
        let mut pending = vec![(Function::ENTRY, false)];
        while let Some((block, is_done)) = pending.pop() {
            if is_done {
                order.push(block);
            } else if !std::mem::replace(&mut is_seen[block], true) {
                pending.push((block, true));
                match function[block].terminator.edges() {
                    [a, b] if prefers_second(a.target, b.target) => {
                        pending.extend([(b.target, false), (a.target, false)])
                    }
                    edges => pending.extend(edges.iter().map(|edge| (edge.target, false))),
                }
            }
        }
        order.reverse();
        order
    }

    /// Tells whether any changed.
    fn improve_dominators(&mut self, is_first_round: bool) -> bool {
        let mut changed = false;
        for &block in &self.order[1..] {
            // Latest first, so that the walks up from a long chain of predecessors add up to one.
            let known = self.predecessors(block).iter().rev().copied();
            let known = known.filter(|&source| !is_first_round || !self.is_back_edge(source, block));
            let dominator = known.reduce(|a, b| self.common_dominator(a, b)).expect("a predecessor comes earlier");
            changed |= std::mem::replace(&mut self.nodes[block].dominator, dominator) != dominator;
        }
        changed
    }

    fn number_subtrees(&mut self) {
        self.order.iter().for_each(|&block| self.nodes[block].count = 1);
        for &block in self.order[1..].iter().rev() {
            let Node { dominator, count, .. } = self.nodes[block];
            self.nodes[dominator].count += count;
        }
        let mut placed = SecondaryMap::<Block, u32>::with_capacity(self.order.len());
        for &block in &self.order[1..] {
            let Node { dominator, count, .. } = self.nodes[block];
            let first = self.nodes[dominator].first + 1 + placed[dominator];
            placed[dominator] += count;
            self.nodes[block].first = first;
            self.preorder[first as usize] = block;
        }
    }

    /// One for each edge, in reverse postorder.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.nodes[block].predecessors
    }

    /// What holds in `block` because its only way in is an edge of a branch.
    pub fn test_into(&self, function: &Function, block: Block) -> Option<Test> {
        let &[source] = self.predecessors(block) else { return None };
        let terminator = &function[source].terminator;
        terminator.test_on(usize::from(terminator.edges()[0].target != block))
    }

    /// The blocks that a jump goes back to from somewhere that they do not dominate. Each is in an irreducible cycle.
    pub fn side_entries(&self) -> impl Iterator<Item = Block> {
        self.order.iter().copied().filter(|&block| {
            let mut sources = self.predecessors(block).iter();
            sources.any(|&source| self.is_back_edge(source, block) && !self.dominates(block, source))
        })
    }

    pub fn has_loops(&self) -> bool {
        self.order
            .iter()
            .any(|&block| self.predecessors(block).last().is_some_and(|&last| self.is_back_edge(last, block)))
    }

    /// Its place in `order`.
    pub fn rank(&self, block: Block) -> impl Ord + use<> {
        self.nodes[block].rank
    }

    pub fn is_back_edge(&self, source: Block, target: Block) -> bool {
        self.nodes[source].rank >= self.nodes[target].rank
    }

    /// The nearest other block that dominates `block`. The entry is its own.
    pub fn dominator(&self, block: Block) -> Block {
        self.nodes[block].dominator
    }

    pub fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            let later = if self.nodes[a].rank > self.nodes[b].rank { &mut a } else { &mut b };
            *later = self.dominator(*later);
        }
        a
    }

    /// The part of `preorder` that `block` dominates, itself first.
    pub fn dominated(&self, block: Block) -> std::ops::Range<usize> {
        let Node { first, count, .. } = self.nodes[block];
        first as usize..(first + count) as usize
    }

    pub fn dominates(&self, a: Block, b: Block) -> bool {
        self.dominated(a).contains(&(self.nodes[b].first as usize))
    }
}
