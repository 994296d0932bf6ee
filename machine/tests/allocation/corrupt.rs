//! Damages an allocation at random, in the ways in which a faulty allocator might.

use cranelift_entity::EntityRef;
use fastrand::Rng;
use ppjc_machine::{Allocation, BlockId, Move, Place, Processor, Register, Slot, Step};

pub fn corrupt<P: Processor>(allocation: &mut Allocation<P>, rng: &mut Rng) {
    // One choice in many is a register that the processor does not offer, or a slot beyond the frame.
    let register = P::PREFERENCE.get(rng.usize(0..=P::PREFERENCE.len())).copied().unwrap_or(Register::new(13));
    let slot = Slot::from_u32(rng.u32(0..=allocation.slots));
    let block = BlockId::new(rng.usize(0..allocation.steps.len()));
    let steps = &mut allocation.steps[block];
    if steps.is_empty() {
        return allocation.clobbers.remove(register);
    }
    let at = rng.usize(0..steps.len());
    match (rng.u32(0..6), &mut steps[at]) {
        (0, _) => _ = steps.remove(at),
        (1, _) => steps.swap(at, at.saturating_sub(1)),
        (2, &mut Step::Move(Move { from, .. }, line)) => {
            steps.push(Step::Move(Move { from, to: Place::Slot(slot) }, line))
        }
        (_, Step::Move(Move { from, to }, _)) => match if rng.bool() { from } else { to } {
            Place::Slot(old) => *old = slot,
            other => *other = Place::Register(register),
        },
        (2 | 3, Step::Template { packing: Some(packing), .. }) => {
            packing.kept_slots = packing.kept_slots.saturating_sub(1).max(allocation.code.frame.incoming)
        }
        (4, Step::Template { packing: Some(packing), .. }) => packing.scratch = register,
        (_, Step::Template { registers, .. }) => {
            rng.choice(registers.iter_mut()).into_iter().for_each(|old| *old = register)
        }
    }
}
