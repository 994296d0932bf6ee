//! Finds an access that runs past the data of the label that its address has come from.
//!
//! A program may reach all its globals from one label, by constant offsets. So an address is checked once an index has
//! been added to it, while a loop is stepping it along, or if it leads from an array to a label that is in use itself.

use ppjc_driver::Message;
use rustc_hash::FxHashMap;

use super::objects::{ObjectId, Objects};
use crate::flow::{Assignment, Flow, Formula, Place, Register};
use crate::follower::Scene;
use crate::shadow::Shadow;
use crate::source_map::SourceMap;

/// An address that has come from a label.
#[derive(Clone, Copy)]
struct Pointer {
    label: ObjectId,
    /// How many constants have been added to it.
    steps: u32,
    /// What it was before an index was added, if one has been.
    before_index: Option<u32>,
    /// The register that the start-up code has put it in, as long as it has only stayed there or been saved.
    set_at_the_start: Option<Register>,
}

impl Pointer {
    /// A register that the start-up code sets for all the routines is a base for all the globals.
    fn is_kept_for_all(&self) -> bool {
        self.set_at_the_start.is_some_and(|register| register.0 >= 4)
    }
}

/// The last access of one instruction.
#[derive(Clone, Copy)]
struct Walk {
    address: u32,
    steps: u32,
    /// The distance from the access before, if the pointer has been stepped from there within one object.
    stride: Option<u32>,
}

pub struct Bounds {
    objects: Objects,
    pointers: Shadow<Option<Pointer>>,
    walks: FxHashMap<u32, Walk>,
    /// The labels that have been seen to serve as a base for other objects.
    bases: Vec<ObjectId>,
    has_reported: bool,
}

impl Bounds {
    pub fn new(map: &SourceMap) -> Bounds {
        let (pointers, walks, bases) = Default::default();
        Bounds { objects: Objects::find(map), pointers, walks, bases, has_reported: false }
    }

    pub fn step(&mut self, scene: &Scene, flow: &Flow) -> Option<Message> {
        if self.has_reported {
            return None;
        }
        let overrun = flow.accesses().next().and_then(|address| Some((address, self.overrun(scene, flow, address)?)));
        for assignment in &flow.assignments {
            let is_stack = assignment.to == Place::Register(scene.facts.stack_pointer);
            self.pointers.set(assignment.to, self.pointer_in(scene, assignment).filter(|_| !is_stack));
        }
        let (address, object) = overrun?;
        self.has_reported = true;
        Some(self.warning(scene, flow, address, object))
    }

    fn pointer_in(&self, scene: &Scene, &Assignment { to, ref from }: &Assignment) -> Option<Pointer> {
        let fresh = |mention: u32| {
            let label = self.objects.mentioned_at(mention)?;
            let is_start = scene.depth() == 0 || (scene.depth() == 1 && self.is_first_word(label));
            let register = if let (Place::Register(register), true) = (to, is_start) { Some(register) } else { None };
            Some(Pointer { label, steps: 0, before_index: None, set_at_the_start: register })
        };
        match *from {
            // A word that the run has not written may hold an address from the source, as a literal pool's does.
            Formula::Copy(place @ Place::Memory(address, _)) if scene.writers.get(place).is_none() => fresh(address),
            Formula::Copy(place) => *self.pointers.get(place),
            Formula::Offset(register) => match *self.pointers.of(register) {
                Some(Pointer { before_index: Some(_), .. }) => None,
                Some(pointer) => {
                    let is_moved = to == Place::Register(register) && pointer.set_at_the_start == Some(register);
                    let set_at_the_start = pointer.set_at_the_start.filter(|_| !is_moved);
                    Some(Pointer { steps: pointer.steps.wrapping_add(1), set_at_the_start, ..pointer })
                }
                None => fresh(scene.pc).map(|pointer| self.with_label_as_offset(pointer)),
            },
            Formula::Sum(a, b) => self.indexed(scene, a, b).xor(self.indexed(scene, b, a)),
            Formula::Difference(a, b) => self.indexed(scene, a, b),
            Formula::Of(_) if to.address().is_none() && to != Place::Flags => fresh(scene.pc),
            Formula::Of(_) => None,
        }
    }

    /// Whether the object is a single word that comes before all the others, as a base for the globals would.
    fn is_first_word(&self, id: ObjectId) -> bool {
        id == ObjectId::FIRST && self.objects.get(id).addresses.len() <= 4
    }

    /// The pointer, where its label is the constant that an instruction adds to an index.
    fn with_label_as_offset(&self, pointer: Pointer) -> Pointer {
        Pointer {
            before_index: Some(self.objects.get(pointer.label).addresses.start),
            set_at_the_start: None,
            ..pointer
        }
    }

    /// The pointer in `base` with `index` added, unless that is an address too.
    fn indexed(&self, scene: &Scene, base: Register, index: Register) -> Option<Pointer> {
        let pointer = self.pointers.of(base).filter(|_| self.pointers.of(index).is_none())?;
        let is_global_base = pointer.is_kept_for_all() && scene.depth() > 0;
        let before_index = pointer.before_index.or(Some(scene.values[base.0]));
        (!is_global_base).then_some(Pointer { before_index, ..pointer })
    }

    /// The object that this access has run out of, if it has.
    fn overrun(&mut self, scene: &Scene, flow: &Flow, address: u32) -> Option<ObjectId> {
        let base = flow.base?;
        let (pointer, offset) = match (flow.index, *self.pointers.of(base)) {
            (Some(index), _) => (self.indexed(scene, base, index).xor(self.indexed(scene, index, base))?, 0),
            (None, Some(pointer)) => (pointer, address.wrapping_sub(scene.values[base.0])),
            (None, None) => {
                let label = self.objects.mentioned_at(scene.pc)?;
                (self.with_label_as_offset(Pointer { label, steps: 0, before_index: None, set_at_the_start: None }), 0)
            }
        };
        let reached = self.objects.at(address);
        let Some(start) = pointer.before_index else { return self.walk(scene.pc, pointer, address, reached) };
        let meant = [Some(pointer.label), self.objects.at(start), self.objects.at(start.wrapping_add(offset))];
        let is_right = (reached.is_some() && meant.contains(&reached)) || self.bases.contains(&pointer.label);
        (!is_right).then(|| meant[1].unwrap_or(pointer.label))
    }

    /// Checks an access whose pointer has no index in it.
    fn walk(&mut self, pc: u32, pointer: Pointer, address: u32, reached: Option<ObjectId>) -> Option<ObjectId> {
        let last = self.walks.get(&pc).copied().filter(|last| last.steps < pointer.steps);
        let (before, stride) =
            last.map(|last| (self.objects.at(last.address), address.wrapping_sub(last.address))).unzip();
        let has_stayed = before == Some(reached);
        self.walks.insert(pc, Walk { address, steps: pointer.steps, stride: stride.filter(|_| has_stayed) });
        if last.is_some_and(|last| last.stride == stride) && !has_stayed {
            return before.flatten();
        }
        // A base for all the globals reaches labels that nothing names, and an array is seldom chosen for one.
        let is_array = self.objects.get(pointer.label).addresses.len() > 4;
        let may_be_base = !is_array || pointer.is_kept_for_all() || self.bases.contains(&pointer.label);
        match reached {
            Some(other) if other != pointer.label && !may_be_base && self.objects.is_mentioned(other) => {
                return Some(pointer.label);
            }
            Some(other) if other != pointer.label && !self.bases.contains(&pointer.label) => {
                self.bases.push(pointer.label)
            }
            _ => {}
        }
        None
    }

    fn warning(&self, scene: &Scene, flow: &Flow, address: u32, id: ObjectId) -> Message {
        let (object, place) = (self.objects.get(id), Place::word(address));
        let (verb, range) = (if flow.writes(place) { "writes" } else { "reads" }, &object.addresses);
        let side = if address < range.start { "before the start" } else { "past the end" };
        let text = format!("this {verb} {side} of {}, which has {} bytes", object.name, range.len());
        let owner =
            self.objects.at(address).map_or(String::new(), |it| format!(", which is in {}", self.objects.get(it).name));
        let writer = scene.writers.get(place).map(|it| format!("{} last wrote the place\n", scene.map.quote(it.last)));
        let help = format!(
            "the access is at offset {}{owner}\n{}check the index, how it is scaled, and the room that is reserved",
            address.wrapping_sub(range.start) as i32,
            writer.unwrap_or_default()
        );
        scene.warning(scene.pc, &text, help)
    }
}
