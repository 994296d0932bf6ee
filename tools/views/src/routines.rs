//! The routines of a program: the places that some instruction calls.

use std::collections::BTreeMap;

use crate::processor::Processor;
use crate::source_map::{Content, SourceMap};

pub struct Routines {
    /// The address of each routine, in order.
    pub entries: Vec<u32>,
}

impl Routines {
    pub fn find<P: Processor>(map: &SourceMap) -> Routines {
        let mut callers = BTreeMap::<u32, Vec<u32>>::new();
        let code = map.layout.placements.iter().filter(|placement| matches!(placement.content, Content::Code(_)));
        for address in code.map(|placement| placement.address) {
            let word = map.layout.bytes_from(address).first_chunk().copied().map(u32::from_le_bytes);
            if let Some(callee) = word.and_then(|word| P::called_by(word, address)) {
                callers.entry(callee).or_default().push(address);
            }
        }
        // Some programs use a call as the jump of a loop. Such a place is called only from the code that follows it.
        let ends = callers.keys().copied().skip(1).chain([u32::MAX]);
        let is_routine = |((&entry, sites), end): ((&u32, &Vec<u32>), u32)| {
            sites.iter().any(|site| !(entry..end).contains(site)).then_some(entry)
        };
        Routines { entries: callers.iter().zip(ends).filter_map(is_routine).collect() }
    }

    pub fn starts_at(&self, address: u32) -> bool {
        self.entries.binary_search(&address).is_ok()
    }
}
