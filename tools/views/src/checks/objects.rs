//! The objects of a program: each label of data, with the bytes from there to the next label.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::source_map::{Content, SourceMap, names_in};

/// An index into the objects, which are in the order of their addresses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ObjectId(u32);

pub struct Object {
    pub name: String,
    pub addresses: Range<u32>,
}

pub struct Objects {
    all: Vec<Object>,
    /// For the address of each instruction or word that names an object in the source, that object.
    mentions: FxHashMap<u32, ObjectId>,
}

impl Objects {
    pub fn find(map: &SourceMap) -> Objects {
        let (mut all, mut unlabelled_from, mut is_open) = (Vec::<Object>::new(), None, false);
        for placement in &map.layout.placements {
            let (address, end) = (placement.address, placement.address + placement.size);
            if !matches!(placement.content, Content::Data | Content::Space) {
                (unlabelled_from, is_open) = (None, false);
                continue;
            }
            let open = all.last_mut().filter(|last| is_open && address < last.addresses.end + 4);
            match (map.nearest_label(address), open) {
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
            let line = map.assembly_lines.get((placement.line.0 as usize).wrapping_sub(1)).copied().unwrap_or_default();
            let text = match placement.content {
                Content::Code(statement) => statement,
                _ => line.split([';', '@']).next().unwrap_or_default(),
            };
            let is_own_label = |word: &str| map.nearest_label(placement.address).is_some_and(|own| own == word);
            let mut words = names_in(text).skip(1).filter(|word| !is_own_label(word));
            mentions.extend(words.find_map(|word| ids.get(word)).map(|&id| (placement.address, id)));
        }
        Objects { all, mentions }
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
}
