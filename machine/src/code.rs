//! A function as basic blocks of real instructions, after register allocation and before block placement.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use ppjc_ir::Line;

use crate::blocks::{BlockId, Exit};
use crate::frame::Frame;
use crate::processor::Processor;

/// An instruction with the source line that it comes from.
#[derive(Clone, Copy, Debug)]
pub struct Located<I> {
    pub instruction: I,
    pub line: Line,
}

#[derive(Clone)]
pub struct Block<P: Processor> {
    pub code: Vec<Located<P::Instruction>>,
    pub exit: Exit<P::Condition>,
    /// The source line of the exit.
    pub line: Line,
    /// How often the block is expected to run in one call.
    pub frequency: f32,
}

impl<P: Processor> Block<P> {
    pub fn instructions(&self) -> impl Iterator<Item = &P::Instruction> {
        self.code.iter().map(|located| &located.instruction)
    }

    /// Replaces this block's jump by a copy of its target, which is called tail duplication.
    pub(crate) fn absorb(&mut self, target: Block<P>) {
        self.code.extend(target.code);
        (self.exit, self.line) = (target.exit, target.line);
    }
}

#[derive(Clone)]
pub struct Code<P: Processor> {
    pub blocks: PrimaryMap<BlockId, Block<P>>,
    pub frame: Frame,
}

impl<P: Processor> Code<P> {
    /// Counts the edges that lead to each block.
    pub fn count_ways_in(&self) -> SecondaryMap<BlockId, u32> {
        let mut counts = SecondaryMap::new();
        self.blocks.values().flat_map(|block| block.exit.targets()).for_each(|&target| counts[target] += 1);
        counts
    }
}
