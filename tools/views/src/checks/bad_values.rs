//! Follows the values that a program should not rely on, as Valgrind's Memcheck does. To copy one is no mistake, since
//! routines save registers that were never set. So a warning waits until the value decides a branch, makes an address,
//! or is the result. It then blames the instruction that read the value from where it lay.

use std::collections::HashSet;
use std::mem::{Discriminant, discriminant};
use std::rc::Rc;

use frisc_sim::isa::Width;

use super::suspicion::{Cause, Clobber, Effect, Evidence, Reading, Warning};
use crate::flow::{Assignment, Flow, Formula, Place, Register};
use crate::follower::{Activation, Scene};
use crate::processor::Facts;
use crate::shadow::Shadow;

/// A frame pointer may reach so many bytes below SP, if a routine has not made room for its locals.
const MARGIN: u32 = 64;

#[derive(Clone, Default)]
enum Mark {
    /// The run has never written this word. That is suspect only on the stack.
    #[default]
    Untouched,
    Sound,
    /// It is sound, and was stored below SP on purpose, so a call does not make it out of date.
    BelowTheStack,
    /// It is suspect, and has at most been saved and restored.
    Unread(Cause),
    /// It depends on a suspect value that has been read.
    Tainted(Rc<Reading>),
}

pub struct BadValues {
    marks: Shadow<Mark>,
    /// The address above the stack.
    stack_top: u32,
    /// The lowest that SP has been since the last call or return.
    lowest: u32,
    /// Whether the last instruction has given SP a value that does not come from the old one.
    has_new_stack: bool,
    /// The kinds of cause that get no further warning.
    silenced: HashSet<Discriminant<Cause>>,
}

impl BadValues {
    pub fn new(facts: &Facts) -> BadValues {
        let mut marks = Shadow::default();
        for register in (0..facts.registers.len()).map(Register) {
            // The processors' own checks see to a stack that was never set, and to a return without a call.
            let is_special = register == facts.stack_pointer || Some(register) == facts.link;
            marks.registers[register.0] =
                if is_special { Mark::Sound } else { Mark::Unread(Cause::UnsetRegister(register)) };
        }
        BadValues { marks, stack_top: 0, lowest: 0, has_new_stack: true, silenced: HashSet::new() }
    }

    pub fn entered(&mut self, scene: &Scene, call: &Activation) {
        self.follow_the_stack(scene);
        self.release(scene, Cause::UnsetSlot);
        let place = call.frame.slot.map(Place::word).or(scene.facts.link.map(Place::Register));
        let cause = Cause::ReturnAddress(call.frame.waits_at);
        place.into_iter().for_each(|place| self.marks.set(place, Mark::Unread(cause)));
    }

    pub fn returned(&mut self, scene: &Scene, call: &Activation, clobbers: Vec<Clobber>) {
        self.release(scene, Cause::Returned(call.frame.callee));
        // Once its call is over, the link register is one more register that nothing needs.
        if let Some(link) = scene.facts.link {
            self.marks.set(Place::Register(link), Mark::Sound);
        }
        for clobber in clobbers {
            self.marks.registers[clobber.register.0] = Mark::Unread(Cause::Clobbered(clobber));
        }
    }

    /// A DMA writes memory with no instruction, so after a transfer no slot is known to be unwritten or out of date.
    pub fn trust_the_stack(&mut self) {
        self.silenced.extend([Cause::UnsetSlot, Cause::Returned(0)].iter().map(discriminant));
    }

    /// Marks the words that have been on the stack since the last call or return, and are now below it.
    fn release(&mut self, scene: &Scene, cause: Cause) {
        let released = self.lowest..scene.sp().min(self.stack_top);
        for place in released.step_by(4).map(Place::word) {
            match (self.marks.get(place), cause) {
                (Mark::Untouched, _) | (Mark::BelowTheStack | Mark::Unread(Cause::Returned(_)), Cause::UnsetSlot) => {}
                _ => self.marks.set(place, Mark::Unread(cause)),
            }
        }
        self.lowest = scene.sp();
    }

    fn follow_the_stack(&mut self, scene: &Scene) {
        let sp = scene.sp();
        // A stack that has gone wild must not make the whole memory suspect.
        let is_outside_stack = sp > scene.facts.memory_size || scene.map.statement_at(sp).is_some();
        if std::mem::take(&mut self.has_new_stack) || (scene.depth() == 0 && sp > self.stack_top) {
            (self.stack_top, self.lowest) = (if is_outside_stack { 0 } else { sp }, sp);
        } else if sp < self.lowest && !is_outside_stack {
            self.lowest = sp;
        }
    }

    pub fn step(&mut self, scene: &Scene, flow: &Flow) -> Option<Warning> {
        self.follow_the_stack(scene);
        let addresses = [flow.base, flow.index].into_iter().flatten().map(|it| (Place::Register(it), Effect::Address));
        let others = [
            flow.tests_flags.then_some((Place::Flags, Effect::Branch)),
            flow.jumps_through.map(|target| (Place::Register(target), Effect::Jump)),
        ];
        let mut effects = addresses.chain(others.into_iter().flatten());
        let warning = effects.find_map(|(place, effect)| self.report(scene, self.read(scene, flow, place)?, effect));
        for assignment in &flow.assignments {
            let mark = self.mark_of(scene, flow, assignment);
            self.marks.set(assignment.to, mark);
            self.has_new_stack |= assignment.to == Place::Register(scene.facts.stack_pointer)
                && scene.depth() == 0
                && !matches!(assignment.from, Formula::Offset(_) | Formula::Copy(Place::Register(_)));
        }
        warning
    }

    /// A program that never writes R6 has its result elsewhere, and gets a note of its own.
    pub fn in_result(&mut self, scene: &Scene) -> Option<Warning> {
        let Mark::Tainted(reading) = self.marks.of(Register::RESULT).clone() else { return None };
        self.report(scene, reading, Effect::Result)
    }

    fn report(&mut self, scene: &Scene, reading: Rc<Reading>, effect: Effect) -> Option<Warning> {
        let is_return = matches!((reading.cause, effect), (Cause::ReturnAddress(_), Effect::Jump));
        (!is_return && self.silenced.insert(discriminant(&reading.cause))).then(|| reading.warning(scene, effect))
    }

    fn mark_of(&self, scene: &Scene, flow: &Flow, &Assignment { to, ref from }: &Assignment) -> Mark {
        let moves_the_stack = flow.writes(Place::Register(scene.facts.stack_pointer));
        let sound = match to {
            Place::Memory(address, _) if address < scene.sp() && !moves_the_stack => Mark::BelowTheStack,
            _ => Mark::Sound,
        };
        match (to, from) {
            // One mark stands for a whole word, and the word's other bytes may be sound.
            (Place::Memory(_, Width::Byte | Width::Half), _) => sound,
            (_, &Formula::Copy(source))
                if let Mark::Unread(cause) = *self.marks.get(source)
                    && is_saved_or_restored(scene.facts, cause, source, to) =>
            {
                Mark::Unread(cause)
            }
            _ => from.inputs().into_iter().find_map(|place| self.read(scene, flow, place)).map_or(sound, Mark::Tainted),
        }
    }

    /// What is suspect about the value that the present instruction reads from `place`, if anything is.
    fn read(&self, scene: &Scene, flow: &Flow, place: Place) -> Option<Rc<Reading>> {
        let cause = match *self.marks.get(place) {
            Mark::Tainted(ref reading) => return Some(reading.clone()),
            Mark::Untouched if self.is_on_the_stack(scene, flow, place.address()?) => Cause::UnsetSlot,
            Mark::Unread(Cause::Clobbered(clobber)) if !shows_mistake(scene, flow, clobber) => return None,
            Mark::Unread(cause) => cause,
            _ => return None,
        };
        Some(Rc::new(Reading {
            cause,
            place,
            reader: scene.pc,
            time: scene.time,
            calls: scene.calls.clone(),
            writer: scene.writers.get(place).map(|writer| writer.last),
            is_below_the_stack: place.address().is_some_and(|address| address < scene.sp()),
        }))
    }

    fn is_on_the_stack(&self, scene: &Scene, flow: &Flow, address: u32) -> bool {
        let is_in_the_image = || scene.map.layout.placement_at(address).is_some();
        let is_near = address.saturating_add(MARGIN) >= scene.sp() && address < self.stack_top;
        let is_in_reach = flow.base == Some(scene.facts.stack_pointer) && address < scene.facts.memory_size;
        (is_near || is_in_reach) && !is_in_the_image()
    }
}

/// Whether a copy only puts a register's value away in memory, or brings it back to that register.
fn is_saved_or_restored(facts: &Facts, cause: Cause, from: Place, to: Place) -> bool {
    let home = match cause {
        Cause::UnsetRegister(register) => Some(register),
        Cause::Clobbered(clobber) if clobber.evidence != Evidence::Unread => Some(clobber.register),
        Cause::ReturnAddress(_) => facts.link,
        _ => None,
    };
    let is_move =
        |register: Place, memory: Place| Some(register) == home.map(Place::Register) && memory.address().is_some();
    is_move(from, to) || is_move(to, from)
}

/// Whether this use of a clobbered register shows that the caller has expected its own value there.
fn shows_mistake(scene: &Scene, flow: &Flow, Clobber { register, depth, evidence, .. }: Clobber) -> bool {
    let sets = |target: Register| flow.writes(Place::Register(target));
    depth == scene.depth()
        && match evidence {
            Evidence::Unread => true,
            Evidence::Address => {
                flow.base == Some(register) || (flow.base.is_none() && sets(scene.facts.stack_pointer))
            }
            Evidence::Counter => {
                let steps = |it: &Assignment| matches!(it.from, Formula::Offset(source) if source == register);
                sets(register) && flow.assignments.iter().any(steps)
            }
        }
}
