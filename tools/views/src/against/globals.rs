//! Finds the source's globals in a program's memory, and compares their values.

use std::collections::{BTreeMap, BTreeSet};

use frisc_sim::isa::Width;
use ppjc_driver::Message;
use ppjc_ir::{GlobalId, Line, Module, Scalar, Type};
use ppjc_render::shortened;
use rustc_hash::{FxHashMap, FxHashSet};

use super::history::Store;
use super::labels::{self, Label};
use super::matching::sentence;
use crate::checks::Objects;
use crate::flow::Place;
use crate::follower::Scene;
use crate::source_map::SourceMap;

/// Where a global lies.
#[derive(Clone, Copy)]
struct Home {
    address: u32,
    /// The bytes from one element to the next. Many compilers give a `char` a whole word.
    stride: u32,
}

/// Where the globals lie, as far as that is known.
pub struct Homes {
    homes: FxHashMap<GlobalId, Home>,
    by_address: BTreeMap<u32, GlobalId>,
    /// Sentences on how they were matched.
    pub notes: Vec<String>,
    /// One for each global that has too little room.
    pub warnings: Vec<Message>,
}

impl Homes {
    pub fn find(module: &Module, map: &SourceMap) -> Homes {
        let (objects, layout) = (Objects::find(map), &map.layout);
        // A compiler may leave the globals that start as zeros out of its image, and just name their addresses.
        let addresses =
            layout.constants.iter().filter(|(name, value)| name.starts_with("G_") && value.is_multiple_of(4));
        let data = layout.labels.iter().filter(|label| objects.at(label.1).is_some()).chain(addresses);
        let locals = module.functions.values().flat_map(|function| function.locals.values());
        let locals: FxHashSet<String> = locals.map(|local| local.name.to_lowercase()).collect();
        // A compiler may give its locals labels too.
        let is_like_local =
            |name: &str| !name.starts_with(['G', 'g']) && name.split('_').any(|it| locals.contains(&it.to_lowercase()));
        let labels = Vec::from_iter(data.map(|&(ref name, address)| Label {
            name,
            address,
            is_likely: false,
            is_doubtful: is_like_local(name),
        }));
        // The others are string literals, whose names the source does not have.
        let named: Vec<GlobalId> = module.globals.keys().filter(|&id| !module.globals[id].name.contains('.')).collect();
        let names: Vec<&str> = named.iter().map(|&id| &*module.globals[id].name).collect();
        let (mut homes, mut matched, mut left) = (FxHashMap::default(), Vec::new(), Vec::new());
        let mut warnings = Vec::new();
        for ((&id, name), label) in named.iter().zip(&names).zip(labels::find(&names, &labels, &['g', 'v'])) {
            let (ty, name) = (module.globals[id].ty, shortened(name));
            let Some(Label { name: label, address, .. }) = label else {
                left.push(format!("`{name}` has no label"));
                continue;
            };
            let room = objects.at(address).map(|object| objects.get(object).addresses.end - address);
            if matches!(ty, Type::Array(..)) && objects.mentioned_at(address).is_some() {
                left.push(format!("{} holds an address, and not the elements of `{name}`", shortened(label)));
                continue;
            }
            let needed = ty.scalar().bytes() * ty.count();
            // A single word may be meant for the address of the elements.
            if let Some(room) = room.filter(|&room| room < needed && room != 4) {
                let text = format!("{} has {room} bytes, and `{name}` needs {needed}", shortened(label));
                let warning = map.warning_at(address, &text).help("room is reserved in bytes, and not in elements");
                warnings.push(map.message_at(address, warning));
            }
            let fits = |stride: &u32| match (ty, room) {
                (Type::Array(scalar, length), Some(room)) => {
                    let spare = i64::from(room) - i64::from(stride * length);
                    spare >= 0 && (spare < 4 || scalar == Scalar::Int)
                }
                _ => true,
            };
            match [ty.scalar().bytes(), 4].into_iter().find(fits) {
                Some(stride) => {
                    homes.insert(id, Home { address, stride });
                    matched.push(format!("`{name}` is {}", shortened(label)));
                }
                None => {
                    left.push(format!("`{name}` is an {ty}, and {} has {} bytes", shortened(label), room.unwrap_or(0)))
                }
            }
        }
        let by_address = homes.iter().map(|(&id, home)| (home.address, id)).collect();
        let notes = [sentence("globals, matched by their labels", matched), sentence("not compared", left)];
        Homes { homes, by_address, notes: notes.into_iter().flatten().collect(), warnings }
    }

    pub fn address_of(&self, global: GlobalId) -> Option<u32> {
        Some(self.homes.get(&global)?.address)
    }
}

/// An element of a global. A scalar has just the element 0.
type Element = (GlobalId, u32);

/// The values that the globals should have by now.
pub struct Globals<'a> {
    module: &'a Module,
    homes: &'a Homes,
    stored: FxHashMap<Element, (i32, Line)>,
    /// The elements that either run has written since they were last compared.
    changed: BTreeSet<Element>,
}

pub struct WrongGlobal {
    /// The variable or the element, as the source would write it.
    pub name: String,
    pub place: Place,
    pub expected: i32,
    pub actual: i32,
    /// The source's line that has given it its value, unless that is its initial one.
    pub line: Option<Line>,
}

impl<'a> Globals<'a> {
    pub fn new(module: &'a Module, homes: &'a Homes) -> Globals<'a> {
        let initialised = |&id: &GlobalId| (0..module.globals[id].initial.len() as u32).map(move |index| (id, index));
        Globals {
            module,
            homes,
            stored: FxHashMap::default(),
            changed: homes.homes.keys().flat_map(initialised).collect(),
        }
    }

    /// The source has made this store.
    pub fn expect(&mut self, Store { global, index, value, line }: Store) {
        if self.homes.homes.contains_key(&global) {
            self.stored.insert((global, index), (value, line));
            self.changed.insert((global, index));
        }
    }

    /// The program is about to store at this address.
    pub fn note_store(&mut self, address: u32) {
        let Some((&start, &global)) = self.homes.by_address.range(..=address).next_back() else { return };
        let index = (address - start) / self.homes.homes[&global].stride;
        self.changed.extend((index < self.module.globals[global].ty.count()).then_some((global, index)));
    }

    /// Of the elements that differ, the one that the program has written first.
    pub fn difference(&mut self, scene: &Scene) -> Option<WrongGlobal> {
        let wrong = std::mem::take(&mut self.changed).into_iter().filter_map(|element| self.check(scene, element));
        wrong.min_by_key(|wrong| scene.writers.get(wrong.place).map_or(u64::MAX, |writer| writer.time))
    }

    fn check(&self, scene: &Scene, (id, index): Element) -> Option<WrongGlobal> {
        let (global, Home { address, stride }) = (&self.module.globals[id], self.homes.homes[&id]);
        let width = if global.ty.scalar() == Scalar::Char { Width::Byte } else { Width::Word };
        let (place, stored) = (Place::Memory(address + index * stride, width), self.stored.get(&(id, index)));
        let expected = stored.map_or(global.initial.get(index as usize).copied().unwrap_or(0), |stored| stored.0);
        let actual = Some(scene.value(place) as i32).filter(|&actual| actual != expected)?;
        let name = if matches!(global.ty, Type::Array(..)) {
            format!("{}[{index}]", global.name)
        } else {
            global.name.clone()
        };
        Some(WrongGlobal { name, place, expected, actual, line: stored.map(|stored| stored.1) })
    }
}
