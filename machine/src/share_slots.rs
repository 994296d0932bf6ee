//! Stack slot colouring, which makes the frame smaller by letting spilled values share slots.
//!
//! ```text
//! slot0 = R0;  R1 = slot0;  slot1 = R2;  R3 = slot1    =>    slot0 = R0;  R1 = slot0;  slot0 = R2;  R3 = slot0
//! ```
//!
//! Two slots interfere if one is stored to while the other is live. The interference graph is coloured greedily, and
//! slots of one colour become one slot. That is safe because no store can then overwrite a value that is still to be
//! loaded. It is Chaitin's graph colouring ("Register Allocation and Spilling via Graph Coloring", 1982) with no limit
//! on the number of colours.

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;

use crate::allocation::{Allocation, Step};
use crate::frame::Slot;
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::slot_liveness::{live_at_ends, step_back};

/// Also drops the stores that nothing loads. The slots of the incoming arguments keep their numbers.
pub fn share_slots<P: Processor>(allocation: &mut Allocation<P>) {
    if allocation.slots == 0 {
        return;
    }
    let interference = interference_without_dead_stores(allocation);
    let incoming = allocation.code.frame.incoming as usize;
    let mut colours: Vec<Slot> = (0..incoming).map(Slot::new).collect();
    for neighbours in &interference[incoming..] {
        let mut taken = FixedBitSet::with_capacity(interference.len());
        taken.extend(neighbours.ones().map(|earlier| colours[earlier].index()));
        colours.push(Slot::new(taken.zeroes().next().expect("there are as many colours as slots")));
    }
    allocation.slots = colours.iter().max().map_or(0, |last| last.as_u32() + 1);
    for step in allocation.steps.values_mut().flatten() {
        if let Step::Move(Move { from, to }, _) = step {
            [*from, *to] = [*from, *to].map(|place| place.map_slot(|slot| colours[slot.index()]));
        }
    }
}

/// Gives for each slot the slots of lower numbers with which it interferes, and removes dead stores on the way.
fn interference_without_dead_stores<P: Processor>(allocation: &mut Allocation<P>) -> Vec<FixedBitSet> {
    let count = allocation.slots as usize;
    let mut interference = vec![FixedBitSet::with_capacity(count); count];
    let mut at_end = live_at_ends(allocation);
    for (id, steps) in &mut allocation.steps {
        let live = &mut at_end[id];
        steps.reverse();
        steps.retain(|step| {
            let stored = match step {
                Step::Move(Move { to: Place::Slot(slot), .. }, _) => Some(slot.index()),
                _ => None,
            };
            // The allocator stores some values in case they are spilled later, which may never happen.
            let is_needed = stored.is_none_or(|slot| live[slot]);
            step_back(step, &allocation.code.blocks[id].templates, live);
            if let Some(slot) = stored.filter(|_| is_needed) {
                live.ones().for_each(|other| interference[slot.max(other)].insert(slot.min(other)));
            }
            is_needed
        });
        steps.reverse();
    }
    interference
}
