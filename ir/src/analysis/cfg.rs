//! The control-flow graph. A function holds only the edges out of each block, so this finds the edges into each, an
//! order of the blocks, and their dominators.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use super::Dominators;
use crate::ssa::{Block, Function, Test};

#[derive(Clone, Default)]
struct Node {
    /// The block's place in reverse postorder, counted from 1. A block that cannot be reached has 0.
    rank: u32,
    predecessors: SmallVec<[Block; 2]>,
}

pub struct Cfg {
    /// The reachable blocks in reverse postorder. Only a back edge leads to an earlier block.
    pub order: Vec<Block>,
    pub dominators: Dominators,
    nodes: SecondaryMap<Block, Node>,
}

impl Cfg {
    pub fn new(function: &Function) -> Cfg {
        let order = function.reverse_postorder();
        let mut nodes = SecondaryMap::<Block, Node>::with_capacity(function.blocks.len());
        for (&block, rank) in order.iter().zip(1..) {
            nodes[block].rank = rank;
            function[block].terminator.edges().iter().for_each(|edge| nodes[edge.target].predecessors.push(block));
        }
        Cfg { dominators: Dominators::new(&order, |block| &nodes[block].predecessors), order, nodes }
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.nodes[block].rank > 0
    }

    /// The source of each edge into `block`, in reverse postorder. A block with two such edges is there twice.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.nodes[block].predecessors
    }

    /// Each predecessor once. Whoever looks at all the edges of each needs this, or else a switch takes quadratic time.
    pub fn distinct_predecessors(&self, block: Block) -> impl Iterator<Item = Block> {
        self.predecessors(block).chunk_by(Block::eq).map(|equal| equal[0])
    }

    /// The test that holds in `block` because its only way in is an edge of a branch.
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
        self.order.iter().any(|&block| self.is_target_of_back_edge(block))
    }

    pub fn is_target_of_back_edge(&self, block: Block) -> bool {
        self.predecessors(block).last().is_some_and(|&last| self.is_back_edge(last, block))
    }

    /// A key that sorts blocks into reverse postorder.
    pub fn rank(&self, block: Block) -> impl Ord + use<> {
        self.nodes[block].rank
    }

    pub fn is_back_edge(&self, source: Block, target: Block) -> bool {
        self.nodes[source].rank >= self.nodes[target].rank
    }

    pub fn dominates(&self, a: Block, b: Block) -> bool {
        self.dominators.dominates(a, b)
    }
}
