//! `--listing`: each line of assembly with its address and what it assembles to.

use std::io::{self, Write};

use frisc_sim::Content;

use super::program::{Program, printable};

pub fn write(program: &Program, out: &mut dyn Write) -> io::Result<()> {
    let mut placements = program.image.placements().iter().peekable();
    for (text, line) in program.assembly_lines.iter().map(|text| printable(text)).zip(1..) {
        let Some(placement) = placements.next_if(|placement| placement.line == line) else {
            writeln!(out, "{}", format!("{:18}  {text}", "").trim_end())?;
            continue;
        };
        let bytes = &program.image.bytes()[placement.address as usize..][..placement.size as usize];
        let words = bytes.chunks(4).take(if placement.content == Content::Space { 1 } else { usize::MAX });
        for (index, word) in words.enumerate() {
            let digits: String = word.iter().rev().map(|byte| format!("{byte:02X}")).collect();
            let row = format!(
                "{:08X}  {digits:>8}  {}",
                placement.address as usize + 4 * index,
                if index == 0 { &text } else { "" }
            );
            writeln!(out, "{}", row.trim_end())?;
        }
    }
    Ok(())
}
