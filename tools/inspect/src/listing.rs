//! Each line of assembly with its address and what it assembles to.

use std::fmt::{self, Display};

use frisc_sim::Content;

use crate::program::{Program, printable};

/// A line of the assembly, or a further word of the line before.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListingRow {
    /// `None` for a line that puts nothing in memory.
    pub address: Option<u32>,
    /// Up to a word, in the order of memory.
    pub bytes: Vec<u8>,
    pub text: String,
}

impl Display for ListingRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let address = self.address.map_or(String::new(), |address| format!("{address:08X}"));
        let digits: String = self.bytes.iter().rev().map(|byte| format!("{byte:02X}")).collect();
        out.write_str(format!("{address:8}  {digits:>8}  {}", self.text).trim_end())
    }
}

/// Of reserved space, only the first word is listed.
pub fn listing(program: &Program) -> Vec<ListingRow> {
    let mut rows = Vec::new();
    let mut placements = program.image.placements().iter().peekable();
    for (mut text, line) in program.assembly_lines.iter().map(|text| printable(text)).zip(1..) {
        let Some(placement) = placements.next_if(|placement| placement.line == line) else {
            rows.push(ListingRow { address: None, bytes: Vec::new(), text });
            continue;
        };
        let bytes = &program.image.bytes()[placement.address as usize..][..placement.size as usize];
        let words = bytes.chunks(4).take(if placement.content == Content::Space { 1 } else { usize::MAX });
        for (word, address) in words.zip((placement.address..).step_by(4)) {
            rows.push(ListingRow { address: Some(address), bytes: word.to_vec(), text: std::mem::take(&mut text) });
        }
    }
    rows
}
