//! Liveness analysis for the slots of a frame. A slot is live if some path loads it before storing to it.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;

use crate::allocation::{Allocation, Step};
use crate::blocks::BlockId;
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::template::{Body, Template};

/// Gives the numbers of the slots that are live at the end of each block.
pub fn live_at_ends<P: Processor>(allocation: &Allocation<P>) -> SecondaryMap<BlockId, FixedBitSet> {
    let (blocks, predecessors) = (&allocation.code.blocks, allocation.code.predecessors());
    let mut at_end = SecondaryMap::with_default(FixedBitSet::with_capacity(allocation.slots as usize));
    let mut pending: BTreeSet<BlockId> = blocks.keys().collect();
    while let Some(id) = pending.pop_last() {
        let mut live: FixedBitSet = at_end[id].clone();
        allocation.steps[id].iter().rev().for_each(|step| step_back(step, &blocks[id].templates, &mut live));
        for &source in &predecessors[id] {
            if !live.is_subset(&at_end[source]) {
                at_end[source].union_with(&live);
                pending.insert(source);
            }
        }
    }
    at_end
}

/// Turns the slots that are live after `step` into those that are live before it.
pub fn step_back<P: Processor>(step: &Step, templates: &[Template<P>], live: &mut FixedBitSet) {
    match *step {
        Step::Move(Move { to: Place::Slot(slot), .. }, _) => live.remove(slot.index()),
        Step::Move(Move { from: Place::Slot(slot), .. }, _) => live.insert(slot.index()),
        Step::Template { index, .. } if let Body::StackParameter(slot) = templates[index].body => {
            live.insert(slot.index())
        }
        _ => {}
    }
}
