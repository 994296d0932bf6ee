//! The names of basic blocks, and the ways in which control leaves a block.

use cranelift_entity::{SecondaryMap, entity_impl};
use smallvec::SmallVec;

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(u32);
entity_impl!(BlockId, "b");

impl BlockId {
    /// The block in which a function starts. No jump leads to it.
    pub const ENTRY: BlockId = BlockId(0);

    pub fn label(self) -> Label {
        Label(self.0)
    }
}

/// A label, numbered within its function. Each block has the label of its own number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

/// How a block ends. `C` is the processor's type of conditions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Exit<C> {
    Jump(BlockId),
    /// Control goes to the first block if the flags meet the condition, and otherwise to the second.
    Branch(C, [BlockId; 2]),
    /// The block's last instruction has jumped into the jump table at this label, unless its index was out of range.
    /// The first target is for that case, and the table has one jump for each of the others.
    Table(Label, Vec<BlockId>),
    Return,
}

impl<C> Exit<C> {
    pub fn targets(&self) -> &[BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_ref(target),
            Exit::Branch(_, targets) => targets,
            Exit::Table(_, targets) => targets,
            Exit::Return => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [BlockId] {
        match self {
            Exit::Jump(target) => std::slice::from_mut(target),
            Exit::Branch(_, targets) => targets,
            Exit::Table(_, targets) => targets,
            Exit::Return => &mut [],
        }
    }

    /// Lists each target once, although a table may name it many times.
    pub fn distinct_targets(&self) -> SmallVec<[BlockId; 2]> {
        let mut targets = SmallVec::from_slice(self.targets());
        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

/// The blocks that lead to each block, in ascending order.
pub type Predecessors = SecondaryMap<BlockId, SmallVec<[BlockId; 2]>>;
