//! Adds the moves at the end of a block that give the target of its jump the registers and slots that it expects.
//!
//! The same parallel move passes the jump's arguments to the target's parameters, which takes the code out of SSA form.

use super::allocator::Allocator;
use crate::blocks::BlockId;
use crate::place::{Move, Place};
use crate::processor::Processor;

pub fn connect<P: Processor>(allocator: &mut Allocator<P>, from: BlockId, to: BlockId) {
    let (source, target) = (&allocator.code.blocks[from], &allocator.code.blocks[to]);
    let (have, want) = (&allocator.at_end[from], &allocator.at_start[to]);
    let passed = target.parameters.iter().copied().zip(source.arguments.iter().copied());
    // A live value that has a register on neither side is in its slot on both, and needs no move.
    let kept = (have.iter().chain(want.iter()))
        .map(|(_, held)| held.value)
        .filter(|value| !target.parameters.contains(value) && allocator.liveness.at_start[to].contains_key(value));
    let mut moves = Vec::new();
    for (value, argument) in passed.chain(kept.map(|value| (value, value))) {
        let from = allocator.place(argument, have);
        moves.extend(want.register_of(value).map(|register| Move { from, to: Place::Register(register) }));
        let is_in_slot = allocator.backing(argument) == allocator.backing(value) && have.is_saved(argument);
        if want.is_saved(value) && !is_in_slot {
            moves.push(Move { from, to: allocator.backing(value) });
        }
    }
    allocator.line = source.line;
    allocator.emit_parallel(moves);
}
