//! The merging of strings, which a compiler asks for with a section such as `.rodata.str1.4`. The linker keeps one copy
//! of equal strings, and lets a string share the tail of a longer one. Sorting the strings by their reversed bytes puts
//! each such tail right before the strings that end with it.

use std::collections::HashMap;

use super::measure::align_up;

struct Entry<'a> {
    /// With the zero at its end.
    text: &'a [u8],
    /// Its offset before the merging.
    origin: usize,
    /// It must stay as well aligned as it was.
    alignment: usize,
}

/// A string that was in the section.
pub struct Moved {
    pub from: i64,
    pub to: i64,
    pub size: i64,
    /// Whether it is the copy that was kept.
    pub is_kept: bool,
}

pub struct Merged {
    pub bytes: Vec<u8>,
    /// In their old order.
    pub strings: Vec<Moved>,
}

impl Merged {
    /// The section must end with a zero.
    pub fn new(section: &[u8], alignment: usize) -> Merged {
        let entries = distinct_strings(section, alignment);
        let hosts = hosts(&entries);
        let (mut bytes, mut ends) = (Vec::new(), vec![0; entries.len()]);
        for (index, entry) in entries.iter().enumerate().filter(|&(index, _)| hosts[index] == index) {
            bytes.resize(align_up(bytes.len() as i64, entry.alignment as i64) as usize, 0);
            bytes.extend(entry.text);
            ends[index] = bytes.len();
        }
        if section.len().is_multiple_of(alignment) {
            bytes.resize(bytes.len().next_multiple_of(alignment), 0);
        }
        let by_text: HashMap<_, _> = entries.iter().enumerate().map(|(index, entry)| (entry.text, index)).collect();
        let moved = |(from, text): (usize, &[u8])| {
            let index = *by_text.get(text)?;
            let is_kept = hosts[index] == index && entries[index].origin == from;
            Some(Moved {
                from: from as i64,
                to: (ends[hosts[index]] - text.len()) as i64,
                size: text.len() as i64,
                is_kept,
            })
        };
        Merged { strings: strings(section).filter_map(moved).collect(), bytes }
    }

    /// Where the byte at this old offset is now.
    pub fn offset_of(&self, old: i64) -> Option<i64> {
        let string = self.strings[..self.strings.partition_point(|string| string.from <= old)].last()?;
        (old - string.from < string.size).then(|| string.to + old - string.from)
    }
}

/// Each string with its offset. A zero of padding counts as an empty string.
fn strings(section: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    section
        .split_inclusive(|&byte| byte == 0)
        .scan(0, |next, text| Some((std::mem::replace(next, *next + text.len()), text)))
}

/// In order of their first appearance. Of equal strings, a later one takes over only if it is better aligned.
fn distinct_strings(section: &[u8], section_alignment: usize) -> Vec<Entry<'_>> {
    let mut best: HashMap<&[u8], Entry> = HashMap::new();
    for (origin, text) in strings(section) {
        let alignment = 1 << (origin | section_alignment).trailing_zeros();
        let is_padding = text.len() == 1 && alignment < section_alignment;
        if !is_padding && best.get(text).is_none_or(|entry| entry.alignment < alignment) {
            best.insert(text, Entry { text, origin, alignment });
        }
    }
    let mut entries: Vec<_> = best.into_values().collect();
    entries.sort_by_key(|entry| entry.origin);
    entries
}

/// For each string, the index of the one whose tail it becomes, or else its own.
fn hosts(entries: &[Entry]) -> Vec<usize> {
    // If all are aligned alike, only those whose lengths differ by whole alignments can share, so they are sorted
    // together.
    let common_alignment = entries.first().map(|first| first.alignment);
    let group = common_alignment.filter(|&first| entries.iter().all(|entry| entry.alignment == first)).unwrap_or(1);
    let mut order: Vec<usize> = (0..entries.len()).collect();
    order.sort_by_cached_key(|&index| {
        let text = entries[index].text;
        ((text.len() - 1) % group, text.iter().rev().copied().collect::<Vec<u8>>())
    });
    let mut hosts: Vec<usize> = (0..entries.len()).collect();
    for pair in order.windows(2).rev() {
        let (tail, host) = (&entries[pair[0]], &entries[hosts[pair[1]]]);
        if host.text.ends_with(tail.text)
            && host.alignment >= tail.alignment
            && (host.text.len() - tail.text.len()).is_multiple_of(tail.alignment)
        {
            hosts[pair[0]] = hosts[pair[1]];
        }
    }
    hosts
}
