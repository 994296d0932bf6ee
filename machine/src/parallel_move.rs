//! Turns a parallel move, in which all sources are read before any destination is written, into a sequence of moves.
//!
//! ```text
//! R0, R1, R3 = R1, R0, R0    =>    R3 = R0;  R2 = R0;  R0 = R1;  R1 = R2
//! ```
//!
//! A move is safe to make once no remaining move reads its destination. When no move is safe, the rest form cycles, and
//! one cycle is broken by saving a source in a temporary. Rideau, Serpette and Leroy prove this method right in
//! "Tilting at Windmills with Coq" (2008).

use std::hash::Hash;

use rustc_hash::FxHashSet;

use crate::place::{Move, Place};
use crate::registers::{Register, RegisterSet};

/// What a sequence of moves may use besides its sources and destinations.
#[derive(Clone, Copy)]
pub struct Temporaries<S> {
    /// Any of these registers that is not a destination may be overwritten. So a register whose value must survive has
    /// to be the destination of a move, if only of one from itself.
    pub registers: RegisterSet,
    /// This slot breaks a cycle when no register is free.
    pub cycle: S,
    /// This slot saves a register that is borrowed to copy one slot to another.
    pub borrowed: S,
}

/// Gives moves with the same effect when they are made in order. Each of them reads or writes a register.
pub fn sequence_moves<S: Copy + Eq + Hash>(mut moves: Vec<Move<S>>, temporaries: Temporaries<S>) -> Vec<Move<S>> {
    let mut finished: RegisterSet =
        moves.iter().filter(|one| one.from == one.to).filter_map(|one| one.to.register()).collect();
    let mut destinations = FxHashSet::default();
    moves.retain(|one| one.from != one.to && destinations.insert(one.to));
    // Stores go first, because they free registers, and loads go last.
    moves.sort_by_key(|one| (one.to.register().is_some(), one.from.register().is_none()));
    let mut sequence = Vec::new();
    while !moves.is_empty() {
        let busy = finished | moves.iter().filter_map(|one| one.from.register()).collect();
        let spare = temporaries.registers.without(busy).iter().next();
        let next = match moves.iter().position(|one| moves.iter().all(|other| other.from != one.to)) {
            Some(safe) => {
                finished |= moves[safe].to.register().into_iter().collect();
                moves.remove(safe)
            }
            // Every remaining destination is also a source, so no remaining move will overwrite the spare register.
            None => {
                let (blocked, aside) = (moves[0].to, spare.map_or(Place::Slot(temporaries.cycle), Place::Register));
                moves.iter_mut().filter(|one| one.from == blocked).for_each(|one| one.from = aside);
                Move { from: blocked, to: aside }
            }
        };
        through_a_register(next, spare, temporaries, &mut sequence);
    }
    sequence
}

/// Appends a move to the sequence. No instruction goes from memory to memory, so such a move takes two or four.
fn through_a_register<S: Copy>(
    Move { from, to }: Move<S>,
    spare: Option<Register>,
    temporaries: Temporaries<S>,
    sequence: &mut Vec<Move<S>>,
) {
    let through = |register| [Move { from, to: register }, Move { from: register, to }];
    if from.register().or(to.register()).is_some() {
        sequence.push(Move { from, to });
    } else if let Some(spare) = spare {
        sequence.extend(through(Place::Register(spare)));
    } else {
        let register = Place::Register(temporaries.registers.iter().next().expect("a processor has a register"));
        let slot = Place::Slot(temporaries.borrowed);
        sequence.push(Move { from: register, to: slot });
        sequence.extend(through(register));
        sequence.push(Move { from: slot, to: register });
    }
}
