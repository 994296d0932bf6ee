//! Learns a program's conventions of calling from a run: where each routine takes its arguments from, and where its
//! callers take its result from. A place counts once its value is used, since a value that is only copied may just be
//! saved and restored.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::flow::{Assignment, Flow, Formula, Place, Register};
use crate::follower::{Activation, Scene, Watcher};
use crate::shadow::Shadow;

/// Arguments and results are looked for in so many words at the top of the caller's stack.
const MAX_WORDS: u32 = 256;
const MAX_RESULT_WORDS: u32 = 24;
/// The registers that usually hold a result, the likelier first.
const RESULTS: [Location; 2] = [Location::Register(Register::RESULT), Location::Register(Register(0))];

/// A place that a caller and its callee share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Location {
    Register(Register),
    /// So many words from the top of the stack, as the caller had it at the call.
    Stack(u32),
}

impl Location {
    pub fn in_call(self, call: &Activation) -> Place {
        match self {
            Location::Register(register) => Place::Register(register),
            Location::Stack(words) => Place::word(call.base.wrapping_add(4 * words)),
        }
    }

    /// The place in words, with its preposition.
    pub fn describe(self, scene: &Scene) -> String {
        match self {
            Location::Register(register) => format!("in {}", scene.name(register)),
            Location::Stack(0) => "on top of the stack".to_owned(),
            Location::Stack(words) => format!("on the stack, {} bytes from its top", 4 * words),
        }
    }
}

#[derive(Default)]
pub struct Convention {
    /// The places of the arguments, each with the first instruction that reads it.
    pub inputs: BTreeMap<Location, u32>,
    outputs: BTreeSet<Location>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Tag {
    #[default]
    None,
    /// It is what a register held when the call at this depth began.
    Argument(usize, Register),
    /// It is what this routine has left in a place.
    Result(u32, Location),
    /// It is an address in the frame of the call at this depth.
    Frame(usize),
}

/// A call that is running, with the tags that its caller's registers had.
struct Caller {
    routine: u32,
    tags: [Tag; 16],
    /// A bit for each register whose value has been used.
    used: u16,
}

#[derive(Default)]
pub struct Conventions {
    routines: FxHashMap<u32, Convention>,
    /// The routines in the order of their first calls.
    pub order: Vec<u32>,
    /// A place that a routine has returned with, and the place of another routine that the value had come from.
    passed_on: FxHashSet<[(u32, Location); 2]>,
    tags: Shadow<Tag>,
    callers: Vec<Caller>,
}

impl Conventions {
    pub fn of(&self, routine: u32) -> Option<&Convention> {
        self.routines.get(&routine)
    }

    /// Where the routine's callers find its result, if any of them has used it.
    pub fn result_of(&self, routine: u32) -> Option<Location> {
        let outputs = &self.of(routine)?.outputs;
        RESULTS.into_iter().find(|usual| outputs.contains(usual)).or(outputs.first().copied())
    }

    /// The run has ended, and R6 is its result.
    pub fn finish(&mut self, scene: &Scene) {
        self.note_use(scene, *self.tags.of(Register::RESULT));
        let mut sources = FxHashMap::<(u32, Location), Vec<(u32, Location)>>::default();
        self.passed_on.drain().for_each(|[outer, inner]| sources.entry(outer).or_default().push(inner));
        let used =
            self.routines.iter().flat_map(|(&routine, it)| it.outputs.iter().map(move |&place| (routine, place)));
        let mut pending: Vec<(u32, Location)> = used.collect();
        while let Some((routine, location)) = pending.pop() {
            self.routines.entry(routine).or_default().outputs.insert(location);
            pending.extend(sources.remove(&(routine, location)).unwrap_or_default());
        }
    }

    fn note_use(&mut self, scene: &Scene, mut tag: Tag) {
        // An argument may be what the caller got as an argument itself, or as a result.
        while let Tag::Argument(depth, register) = tag {
            let unused = self.callers.get_mut(depth - 1).filter(|caller| caller.used >> register.0 & 1 == 0);
            let Some(caller) = unused else { return };
            caller.used |= 1 << register.0;
            tag = caller.tags[register.0];
            let inputs = &mut self.routines.entry(caller.routine).or_default().inputs;
            inputs.entry(Location::Register(register)).or_insert(scene.pc);
        }
        if let Tag::Result(routine, location) = tag {
            self.routines.entry(routine).or_default().outputs.insert(location);
        }
    }

    /// Whether the register points into the present frame. Some callers set the frame pointer for their callee.
    fn is_frame_pointer(&self, scene: &Scene, register: Register) -> bool {
        let is_callers = |saved: Register| {
            saved.0 >= 4 && self.callers.last().is_some_and(|it| it.tags[saved.0] == Tag::Frame(scene.depth() - 1))
        };
        register == scene.facts.stack_pointer
            || match *self.tags.of(register) {
                Tag::Frame(depth) => depth == scene.depth(),
                Tag::Argument(depth, saved) => depth == scene.depth() && is_callers(saved),
                _ => false,
            }
    }

    fn note_stack_argument(&mut self, scene: &Scene, place: Place) -> Option<()> {
        let call = scene.calls.as_ref()?;
        let words = Some(place.address()?.checked_sub(call.base)? / 4).filter(|&words| words < MAX_WORDS)?;
        if scene.writers.get(place).is_none_or(|writer| writer.time < call.time) {
            self.routines.get_mut(&call.frame.callee)?.inputs.entry(Location::Stack(words)).or_insert(scene.pc);
            self.note_use(scene, *self.tags.get(place));
        }
        Some(())
    }
}

impl Watcher for Conventions {
    fn entered(&mut self, scene: &Scene, call: &Activation) {
        let routine = call.frame.callee;
        self.routines.entry(routine).or_insert_with(|| {
            self.order.push(routine);
            Convention::default()
        });
        self.callers.push(Caller { routine, tags: self.tags.registers, used: 0 });
        scene.general_registers().for_each(|it| self.tags.registers[it.0] = Tag::Argument(call.depth, it));
    }

    fn returned(&mut self, scene: &Scene, call: &Activation) {
        let is_new = |location: &Location| {
            let place = location.in_call(call);
            scene.writers.get(place).is_some_and(|writer| writer.time >= call.time)
                && place.address().is_none_or(|address| address >= scene.sp())
        };
        let words = (0..MAX_RESULT_WORDS).map(Location::Stack).filter(is_new);
        for location in scene.general_registers().map(Location::Register).chain(words) {
            let (place, caller) = (location.in_call(call), self.callers.last());
            let tag = match (*self.tags.get(place), location, caller) {
                (Tag::Argument(depth, saved), Location::Register(register), Some(caller))
                    if depth == call.depth && saved == register =>
                {
                    caller.tags[register.0]
                }
                (old, ..) => {
                    // A function may return an argument, or the result of another, with no arithmetic.
                    match old {
                        Tag::Result(inner, from) => {
                            _ = self.passed_on.insert([(call.frame.callee, location), (inner, from)])
                        }
                        _ if RESULTS.contains(&location) || place.address().is_some() => self.note_use(scene, old),
                        _ => {}
                    }
                    Tag::Result(call.frame.callee, location)
                }
            };
            self.tags.set(place, tag);
        }
        self.callers.pop();
    }

    fn step(&mut self, scene: &Scene, flow: &Flow) {
        let is_in_frame = flow.base.is_some_and(|base| self.is_frame_pointer(scene, base));
        flow.addressing().filter(|_| !is_in_frame).for_each(|register| self.note_use(scene, *self.tags.of(register)));
        for &Assignment { to, ref from } in &flow.assignments {
            let tag = match *from {
                Formula::Copy(Place::Register(base)) | Formula::Offset(base) | Formula::Sum(base, _)
                    if self.is_frame_pointer(scene, base) && !matches!(self.tags.of(base), Tag::Argument(..)) =>
                {
                    Tag::Frame(scene.depth())
                }
                Formula::Copy(source) if is_in_frame || to.address().is_none() => {
                    is_in_frame.then(|| self.note_stack_argument(scene, source));
                    *self.tags.get(source)
                }
                _ => {
                    from.inputs().into_iter().for_each(|input| self.note_use(scene, *self.tags.get(input)));
                    Tag::None
                }
            };
            self.tags.set(to, if to == Place::Flags { Tag::None } else { tag });
        }
    }
}
