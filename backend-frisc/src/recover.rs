//! Reads back from ppjc's own assembly what its labels and comments say: the functions, the source lines, and which
//! `HALT`s are faults. So a fault can be reported from the assembly file alone, without its source.

use frisc_sim::isa::Instruction;
use frisc_sim::{Content, Image};
use ppjc_ir::Line;

use crate::code::Trap;
use crate::{Assembly, FunctionInfo};

impl Assembly {
    /// Rebuilds an `Assembly`, except for its variables, from a program's text and image. Gives `None` if the text has
    /// none of ppjc's marks for faults, as is the case for a program that someone else wrote.
    pub fn recover(text: &str, image: &Image) -> Option<Assembly> {
        let mut assembly = Assembly { bytes: image.bytes().len() as u32, ..Assembly::default() };
        let mut placements = image.placements().iter().peekable();
        let (mut source_line, mut is_in_function) = (Line::default(), false);
        let mut label = "";
        for (line, number) in text.lines().zip(1..) {
            let (code, comment) = line.split_once(';').map_or((line, ""), |(code, comment)| (code, comment.trim()));
            if let ("", Some(Ok(shown))) = (code, comment.split_once(':').map(|(digits, _)| digits.parse())) {
                source_line = Line(shown);
            }
            // A function's label may stand alone on a line, above the label of its first block.
            if label.is_empty() {
                label = code.split([' ', '\t']).next().unwrap_or_default();
            }
            let Some(placement) = placements.next_if(|placement| placement.line == number) else { continue };
            let (address, label) = (placement.address, std::mem::take(&mut label));
            if let Some(name) = function_name(label) {
                assembly.functions.push(FunctionInfo { name, addresses: address..address, locals: Vec::new() });
                is_in_function = true;
            }
            is_in_function &= placement.content == Content::Code && !label.starts_with("H_");
            let Some(function) = assembly.functions.last_mut().filter(|_| is_in_function) else { continue };
            function.addresses.end = address + placement.size;
            assembly.lines.push((address, source_line));
            let word = image.bytes()[address as usize..].first_chunk().map(|&bytes| u32::from_le_bytes(bytes));
            if let Some(Instruction::Halt(_)) = word.and_then(Instruction::decode) {
                let trap = Trap::ALL.into_iter().find(|trap| trap.comment() == comment);
                assembly.traps.extend(trap.map(|trap| (address, trap)));
            }
        }
        (!assembly.traps.is_empty()).then(|| Assembly { text: text.to_owned(), ..assembly })
    }
}

/// Gives the name behind a function's label. `emit` writes `F_main`, or `F7_main__7` for a name that the compiler made
/// up.
fn function_name(label: &str) -> Option<String> {
    let (index, name) = label.strip_prefix('F')?.split_once('_')?;
    if index.is_empty() {
        return Some(name.to_owned());
    }
    index.parse::<u32>().ok()?;
    Some(name.rsplit_once("__").map_or_else(|| name.replace('_', "."), |(whole, piece)| format!("{whole}..{piece}")))
}
