//! Register allocation, after Braun and Hack, "Register Spilling and Live-Range Splitting for SSA-Form Programs"
//! (2009).
//!
//! One walk over the blocks keeps track of what each register holds. When a register is needed and none is free, the
//! value with the greatest next-use distance is spilled to the frame, and it is reloaded when it is next read. With two
//! registers, and `t0` in R0 and `t1` in R1:
//!
//! ```text
//!                         slot0 = R0
//! t2 = t1 + 1             R0 = R1 + 1
//! t3 = t2 * t1      =>    R0 = R0 * R1
//!                         R1 = slot0
//! t4 = t3 - t0            R0 = R0 - R1
//! ```
//!
//! The allocation is right because of one invariant: every live value is in a register, is in its slot, or is a
//! constant. A virtual register never changes, so a slot that has been written stays valid. A block may start with any
//! values in registers, because a second walk adds moves to each edge that make its two ends agree.

mod allocator;
mod block_start;
mod coalescing;
mod edges;
mod fixed;
mod hints;
mod operands;
mod register_file;

use allocator::Allocator;
use cranelift_entity::PrimaryMap;

use crate::allocation::{Allocation, Step};
use crate::blocks::{BlockId, Exit};
use crate::processor::Processor;
use crate::registers::RegisterSet;
use crate::template::{Body, Template};
use crate::virtual_code::VirtualCode;

pub fn allocate<P: Processor>(code: VirtualCode<P>) -> Allocation<P> {
    let mut allocator = Allocator::new(&code);
    let mut steps: PrimaryMap<BlockId, _> = code.blocks.keys().map(|id| allocate_block(&mut allocator, id)).collect();
    let mut clobbers = RegisterSet::EMPTY;
    for (id, block) in &code.blocks {
        if let Exit::Jump(target) = block.exit {
            edges::connect(&mut allocator, id, target);
            steps[id].append(&mut allocator.steps);
        }
        steps[id].iter().for_each(|step| clobbers |= changed_by(step, &block.templates));
    }
    let slots = allocator.slot_count();
    Allocation { code, steps, slots, clobbers, exceeds_allowance: false }
}

fn allocate_block<P: Processor>(allocator: &mut Allocator<P>, id: BlockId) -> Vec<Step> {
    allocator.file = block_start::choose(allocator, id);
    allocator.at_start[id] = allocator.file;
    let next_uses = std::mem::take(&mut allocator.hints.next_uses[id]);
    for (index, (template, next_uses)) in allocator.code.blocks[id].templates.iter().zip(next_uses).enumerate() {
        allocator.line = template.line;
        let registers = if fixed::is_constrained(template) {
            fixed::assign(allocator, template, &next_uses)
        } else {
            operands::assign(allocator, template, &next_uses)
        };
        allocator.file.drop_dead();
        allocator.steps.push(Step::Template { index, registers, packing: None });
    }
    allocator.at_end[id] = allocator.file;
    std::mem::take(&mut allocator.steps)
}

/// Gives the registers whose contents a step may change.
fn changed_by<P: Processor>(step: &Step, templates: &[Template<P>]) -> RegisterSet {
    match step {
        Step::Move(one, _) => one.to.register().into_iter().collect(),
        Step::Template { index, registers, .. } => match &templates[*index] {
            Template { body: Body::Parameters, .. } => RegisterSet::EMPTY,
            Template { body: Body::Copy, .. } if registers[0] == registers[1] => RegisterSet::EMPTY,
            template => template.clobbers | template.writes().map(|(index, _)| registers[index]).collect(),
        },
    }
}
