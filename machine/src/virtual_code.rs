//! A function after instruction selection: basic blocks of templates on any number of virtual registers.

use cranelift_entity::{EntitySet, PrimaryMap};
use ppjc_ir::Line;
use rustc_hash::FxHashMap;

use crate::blocks::{BlockId, Exit, Predecessors};
use crate::frame::FrameNeeds;
use crate::processor::Processor;
use crate::template::{Template, Virtual};

/// The allocator puts an edge's moves in front of a `Jump`. So only a `Jump` has arguments, and any other exit must be
/// the only way into each of its targets: the back end splits the edges for which that does not hold. The flags are
/// never live from one block into another.
#[derive(Clone)]
pub struct VirtualBlock<P: Processor> {
    pub parameters: Vec<Virtual>,
    pub templates: Vec<Template<P>>,
    pub exit: Exit<P::Condition>,
    /// The values that a `Jump` gives to its target's parameters.
    pub arguments: Vec<Virtual>,
    /// How many loops are around the block.
    pub loop_depth: u32,
    /// The source line of the exit.
    pub line: Line,
    /// How often the block is expected to run in one call. `estimate_frequencies` fills this in.
    pub frequency: f32,
}

#[derive(Clone)]
pub struct VirtualCode<P: Processor> {
    /// The blocks are in reverse postorder, and those of a loop should be next to each other.
    pub blocks: PrimaryMap<BlockId, VirtualBlock<P>>,
    pub virtual_count: usize,
    /// The virtual registers that no template writes, each with the instruction that puts its value in operand 0. The
    /// allocator repeats that instruction wherever it needs the value, which is called rematerialisation.
    pub constants: FxHashMap<Virtual, P::Instruction>,
    pub frame: FrameNeeds,
}

impl<P: Processor> VirtualCode<P> {
    pub fn is_constant(&self, value: Virtual) -> bool {
        self.constants.contains_key(&value)
    }

    pub(crate) fn predecessors(&self) -> Predecessors {
        let mut predecessors = Predecessors::new();
        for (id, block) in &self.blocks {
            block.exit.distinct_targets().into_iter().for_each(|target| predecessors[target].push(id));
        }
        predecessors
    }

    /// Drops the pure templates whose results nothing reads.
    pub fn remove_unused(&mut self) {
        let mut is_read = EntitySet::<Virtual>::new();
        // A backward walk meets every read before the definition, since a loop carries values only in block parameters.
        for block in self.blocks.values_mut().rev() {
            is_read.extend(block.arguments.iter().copied());
            block.templates.reverse();
            block.templates.retain(|template| {
                let is_needed =
                    !template.is_pure || template.writes().any(|(_, result)| is_read.contains(result.value));
                if is_needed {
                    is_read.extend(template.reads().map(|(_, operand)| operand.value));
                }
                is_needed
            });
            block.templates.reverse();
        }
    }
}
