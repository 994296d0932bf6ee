//! The objects of a program: each label of data, with the bytes from there to the next label.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source_map::{Content, Placement, SourceMap, names_in};

/// An index into the objects, which are in the order of their addresses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ObjectId(u32);

impl ObjectId {
    pub const FIRST: ObjectId = ObjectId(0);
}

pub struct Object {
    pub name: String,
    pub addresses: Range<u32>,
}

pub struct Objects {
    all: Vec<Object>,
    /// For the address of each instruction or word that names an object in the source, that object.
    mentions: FxHashMap<u32, ObjectId>,
    named: FxHashSet<ObjectId>,
}

impl Objects {
    pub fn find(map: &SourceMap) -> Objects {
        let (mut all, mut unlabelled_from, mut is_open) = (Vec::<Object>::new(), None, false);
        let used: FxHashSet<&str> = map.layout.placements.iter().flat_map(|it| names_used_by(map, it)).collect();
        for placement in &map.layout.placements {
            let (address, end) = (placement.address, placement.address + placement.size);
            if !matches!(placement.content, Content::Data | Content::Space) {
                (unlabelled_from, is_open) = (None, false);
                continue;
            }
            let open = all.last_mut().filter(|last| is_open && address < last.addresses.end + 4);
            let label = map.nearest_label(address);
            let is_element = |name: &String| {
                !used.contains(&**name)
                    && stem(name).is_some_and(|it| Some(it) == open.as_ref().and_then(|last| stem(&last.name)))
            };
            match (label.filter(|name| !is_element(name)), open) {
                // A table may have its label in the middle, if it is indexed by signed numbers.
                (Some(name), _) => {
                    all.push(Object { name: name.clone(), addresses: unlabelled_from.take().unwrap_or(address)..end });
                    is_open = true;
                }
                (None, Some(last)) => last.addresses.end = end,
                (None, None) => (unlabelled_from, is_open) = (unlabelled_from.or(Some(address)), false),
            }
        }
        // gcc reaches several objects from one of its own labels, so those say nothing of where an access belongs.
        let named = (0..).map(ObjectId).zip(&all).filter(|(_, object)| !object.name.starts_with(".L"));
        let ids: FxHashMap<&str, ObjectId> = named.map(|(id, object)| (&*object.name, id)).collect();
        let mut mentions = FxHashMap::default();
        for placement in map.layout.placements.iter().filter(|placement| placement.size == 4) {
            let mut words = names_used_by(map, placement);
            mentions.extend(words.find_map(|word| ids.get(word)).map(|&id| (placement.address, id)));
        }
        let named = mentions.values().copied().collect();
        Objects { all, mentions, named }
    }

    pub fn get(&self, id: ObjectId) -> &Object {
        &self.all[id.0 as usize]
    }

    pub fn at(&self, address: u32) -> Option<ObjectId> {
        let index = self.all.partition_point(|object| object.addresses.end <= address);
        self.all.get(index).filter(|object| object.addresses.contains(&address)).map(|_| ObjectId(index as u32))
    }

    /// The object that the statement at `address` names.
    pub fn mentioned_at(&self, address: u32) -> Option<ObjectId> {
        self.mentions.get(&address).copied()
    }

    /// Whether some statement names the object.
    pub fn is_mentioned(&self, id: ObjectId) -> bool {
        self.named.contains(&id)
    }
}

/// The part of a label such as `G_A_1` that it shares with the labels of the other elements of its array.
fn stem(label: &str) -> Option<&str> {
    label.rsplit_once('_').filter(|(_, index)| index.parse::<u32>().is_ok()).map(|(stem, _)| stem)
}

/// The words among the operands of an instruction or of a word of data.
pub fn names_used_by<'a>(map: &SourceMap<'a>, placement: &Placement<'a>) -> impl Iterator<Item = &'a str> {
    let line = map.assembly_lines.get((placement.line.0 as usize).wrapping_sub(1)).copied().unwrap_or_default();
    let text = match placement.content {
        Content::Code(statement) => statement,
        _ if placement.size == 4 => line.split([';', '@']).next().unwrap_or_default(),
        _ => "",
    };
    let own = map.nearest_label(placement.address);
    names_in(text).skip(1).filter(move |word| own.is_none_or(|own| own != word))
}
