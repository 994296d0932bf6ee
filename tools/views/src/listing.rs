//! Each line of assembly with its address and what it assembles to.

use std::fmt::{self, Display};

use ppjc_ir::Line;

use crate::processor::Processor;
use crate::program::Program;
use crate::source_map::{Content, Placement, printable};

/// A line of the assembly, or a further word of the line before.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ListingRow {
    /// The address, or `None` for a line that puts nothing in memory.
    pub address: Option<u32>,
    /// The row's bytes, at most a word of them, in the order of memory.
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

/// Lists the program. Only the first word of reserved space is listed. A literal pool comes after the statement that it
/// follows in memory.
pub fn listing<P: Processor>(program: &Program<P>) -> Vec<ListingRow> {
    let (layout, mut rows) = (&program.map.layout, Vec::new());
    let mut placements: Vec<(Line, &Placement)> = Vec::new();
    for placement in &layout.placements {
        let before = placements.last().filter(|_| placement.content == Content::Pool);
        placements.push((before.map_or(placement.line, |before| before.0), placement));
    }
    placements.sort_by_key(|&(line, _)| line);
    let mut placements = placements.into_iter().peekable();
    for (text, line) in program.map.assembly_lines.iter().zip((1..).map(Line)) {
        let mut text = Some(printable(text));
        while let Some((_, placement)) = placements.next_if(|next| next.0 == line) {
            let size = if placement.content == Content::Space { placement.size.min(4) } else { placement.size };
            for offset in (0..size).step_by(4) {
                let address = placement.address + offset;
                // What lies past the image's end starts as zeros.
                let bytes =
                    layout.bytes_from(address).iter().copied().chain([0; 4]).take((size - offset).min(4) as usize);
                let remark = || match placement.content {
                    Content::Pool => format!("(literal pool, for line {})", placement.line),
                    _ => String::new(),
                };
                rows.push(ListingRow {
                    address: Some(address),
                    bytes: bytes.collect(),
                    text: text.take().unwrap_or_else(remark),
                });
            }
        }
        rows.extend(text.map(|text| ListingRow { address: None, bytes: Vec::new(), text }));
    }
    rows
}
