//! The allocator's state, and its two basic decisions: which register a value gets, and which value is spilled.

use cranelift_entity::SecondaryMap;
use ppjc_ir::Line;
use rustc_hash::FxHashMap;

use super::coalescing::{SlotName, Webs};
use super::hints::Hints;
use super::register_file::{Held, RegisterFile};
use crate::allocation::Step;
use crate::blocks::{BlockId, Predecessors};
use crate::frame::Slot;
use crate::liveness::{Distance, Liveness};
use crate::parallel_move::{Temporaries, sequence_moves};
use crate::place::{Move, Place};
use crate::processor::Processor;
use crate::registers::{Register, RegisterSet};
use crate::template::Virtual;
use crate::virtual_code::VirtualCode;

pub struct Allocator<'c, P: Processor> {
    pub code: &'c VirtualCode<P>,
    pub predecessors: Predecessors,
    pub liveness: Liveness,
    pub webs: Webs,
    pub hints: Hints,
    /// The register that each web has had, to which its other values should return.
    pub homes: SecondaryMap<Virtual, Option<Register>>,
    pub at_start: SecondaryMap<BlockId, RegisterFile>,
    pub at_end: SecondaryMap<BlockId, RegisterFile>,
    /// What the registers hold at the point that the walk has reached.
    pub file: RegisterFile,
    /// The steps of the present block so far.
    pub steps: Vec<Step>,
    /// The source line that new moves get.
    pub line: Line,
    slots: FxHashMap<SlotName, Slot>,
}

impl<'c, P: Processor> Allocator<'c, P> {
    pub fn new(code: &'c VirtualCode<P>) -> Allocator<'c, P> {
        let predecessors = code.predecessors();
        let mut liveness = Liveness::new(code, &predecessors);
        let mut webs = Webs::new(code, &liveness);
        let hints = Hints::gather(code, &mut liveness, &mut webs);
        let (homes, at_start, at_end, file, steps, line, slots) = Default::default();
        Allocator { code, predecessors, liveness, webs, hints, homes, at_start, at_end, file, steps, line, slots }
    }

    /// Chooses one of the `open` registers for `value`. It prefers one that survives the calls ahead, and among those
    /// one that saves a move: the caller's `wish`, the web's usual register, or the one in which a call will need it.
    pub fn choose(&self, value: Virtual, wish: Option<Register>, open: RegisterSet) -> Register {
        let web = self.webs.of(value);
        let safe = Some(open.without(self.hints.clobbered[web])).filter(|safe| !safe.is_empty()).unwrap_or(open);
        let wishes = [wish, self.homes[web], self.hints.wanted_in[web]].into_iter().flatten();
        let mut candidates = wishes.chain(P::PREFERENCE.iter().copied());
        candidates.find(|&register| safe.contains(register)).expect("a template has no more operands than registers")
    }

    /// Gives the registers that hold no value and are not `excluded`. If there are none, it first spills a value.
    pub fn make_room(&mut self, excluded: RegisterSet) -> RegisterSet {
        let allowed = P::ALLOCATABLE.without(excluded);
        if allowed.without(self.file.occupied()).is_empty() {
            self.spill_one_of(allowed);
        }
        allowed.without(self.file.occupied())
    }

    /// Spills the value in `registers` that will be missed least.
    pub fn spill_one_of(&mut self, registers: RegisterSet) {
        let candidates = self.file.iter().filter(|&(register, _)| registers.contains(register));
        let (register, held) = candidates
            .max_by_key(|&(_, held)| self.spill_priority(held))
            .expect("a template has no more operands than registers");
        if !held.is_saved {
            self.emit(Move { from: Place::Register(register), to: self.backing(held.value) });
        }
        self.file.set(register, None);
    }

    /// Of two values, the one with the higher priority is spilled. This is Belady's rule of the furthest next use,
    /// weighted because a saved value needs no store, and a constant needs no load either.
    pub fn spill_priority(&self, held: Held) -> u64 {
        let weight = if self.code.is_constant(held.value) { 8 } else { 2 + u64::from(held.is_saved) };
        u64::from(held.next_use) * weight
    }

    /// Records that the present template writes `value` into `register`.
    pub fn define(&mut self, value: Virtual, register: Register, next_use: Distance) {
        self.homes[self.webs.of(value)].get_or_insert(register);
        self.file.set(register, Some(Held { value, is_saved: false, next_use }));
    }

    /// Gives the cheapest place from which a live value can be read.
    pub fn place(&self, value: Virtual, file: &RegisterFile) -> Place<SlotName> {
        file.register_of(value).map_or_else(|| self.backing(value), Place::Register)
    }

    /// Gives the place of a value that is in no register.
    pub fn backing(&self, value: Virtual) -> Place<SlotName> {
        if self.code.is_constant(value) { Place::Constant(value) } else { Place::Slot(self.webs.slot(value)) }
    }

    /// Adds a move that reads or writes a register.
    pub fn emit(&mut self, Move { from, to }: Move<SlotName>) {
        let [from, to] = [from, to].map(|place| {
            let unused = Slot::from_u32(self.slot_count());
            place.map_slot(|name| *self.slots.entry(name).or_insert(unused))
        });
        self.steps.push(Step::Move(Move { from, to }, self.line));
    }

    /// Adds moves that happen as if at once. They may overwrite any register that is not one of their destinations.
    pub fn emit_parallel(&mut self, moves: Vec<Move<SlotName>>) {
        let temporaries =
            Temporaries { registers: P::ALLOCATABLE, cycle: SlotName::Cycle, borrowed: SlotName::Borrowed };
        sequence_moves(moves, temporaries).into_iter().for_each(|one| self.emit(one));
    }

    pub fn slot_count(&self) -> u32 {
        self.code.frame.incoming + self.slots.len() as u32
    }
}
