//! Frame packing, which keeps a recursion from taking more stack than it does at `-O0`.
//!
//! A frame is as large as the busiest point of its function needs, but only the live slots have to last through a call.
//! So where the frame is larger than what `-O0` would hold, the live slots are moved to the top of the frame, and the
//! rest of it is given up until the call returns. If only `slot5` is live, and one slot may be kept:
//!
//! ```text
//! call f    =>    slot0 = slot5;  give up slot1 to slot5;  call f;  take them back;  slot5 = slot0
//! ```
//!
//! That is safe because a value is only moved into a dead slot, and is moved back before anything can load it.

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;

use crate::allocation::{Allocation, Packing, Step};
use crate::frame::{Frame, Slot};
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::registers::{Register, RegisterSet};
use crate::slot_liveness::{live_at_ends, step_back};
use crate::template::{Recursion, Template};

/// Sets `exceeds_allowance` if some call has too much live. The slots must not be renumbered afterwards.
pub fn pack_frames<P: Processor>(allocation: &mut Allocation<P>) {
    let frame = allocation.frame();
    let is_too_deep = |call: &Recursion| {
        frame.held_bytes(frame.slots) + 4 * (frame.needs.outgoing - call.stack_arguments) > call.allowance
    };
    let templates = allocation.code.blocks.values().flat_map(|block| &block.templates);
    if !templates.filter_map(|template| template.recursion).any(|call| is_too_deep(&call)) {
        return;
    }
    let mut at_end = live_at_ends(allocation);
    for (id, steps) in &mut allocation.steps {
        let (templates, live) = (&allocation.code.blocks[id].templates, &mut at_end[id]);
        for step in std::mem::take(steps).into_iter().rev() {
            step_back(&step, templates, live);
            if let Step::Template { index, ref registers, .. } = step
                && let Some(call) = templates[index].recursion.filter(is_too_deep)
            {
                if let Some(plan) = Plan::new(call, live, frame) {
                    steps.extend(plan.steps(&templates[index], index, registers).into_iter().rev());
                    continue;
                }
                allocation.exceeds_allowance = true;
            }
            steps.push(step);
        }
        steps.reverse();
    }
}

struct Plan {
    kept_slots: u32,
    /// These moves take the live slots that are not kept into dead slots that are.
    moves: Vec<Move>,
}

impl Plan {
    /// Gives `None` if the live slots do not fit into the call's allowance.
    fn new(call: Recursion, live: &FixedBitSet, frame: Frame) -> Option<Plan> {
        let room = call.allowance.checked_sub(frame.held_bytes(frame.needs.incoming))? / 4;
        let kept_slots = frame.slots.min(frame.needs.incoming + room);
        let is_kept = |&slot: &usize| slot < kept_slots as usize;
        let mut dead = live.zeroes().take_while(is_kept);
        let place = |slot| Place::Slot(Slot::new(slot));
        let moves = (live.ones().filter(|slot| !is_kept(slot)))
            .map(|slot| Some(Move { from: place(slot), to: place(dead.next()?) }))
            .collect::<Option<_>>()?;
        Some(Plan { kept_slots, moves })
    }

    /// A recursive call clobbers every register. So all but its arguments are free before it, and all but its results
    /// are free after it.
    fn steps<P: Processor>(&self, call: &Template<P>, index: usize, registers: &[Register]) -> Vec<Step> {
        let arguments: RegisterSet = call.reads().map(|(index, _)| registers[index]).collect();
        let results: RegisterSet = call.writes().map(|(index, _)| registers[index]).collect();
        let before = P::ALLOCATABLE.without(arguments).iter().last().expect("a register carries no argument");
        let after = P::ALLOCATABLE.without(results).iter().next().expect("a register carries no result");
        let copy = |from, through, to| {
            let through = Place::Register(through);
            [Move { from, to: through }, Move { from: through, to }].map(|one| Step::Move(one, call.line))
        };
        let packing = Some(Packing { kept_slots: self.kept_slots, scratch: before });
        (self.moves.iter().flat_map(|one| copy(one.from, before, one.to)))
            .chain([Step::Template { index, registers: registers.into(), packing }])
            .chain(self.moves.iter().flat_map(|one| copy(one.to, after, one.from)))
            .collect()
    }
}
