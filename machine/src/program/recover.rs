//! Reads back from ppjc's own assembly what its labels and comments say: the functions, the source lines, and which
//! instructions are faults. So a fault can be reported from the assembly file alone, without its source.

use std::ops::Range;

use ppjc_ir::Line;

use super::listing::Syntax;
use super::map::{FunctionEntry, ProgramMap, Trap};

/// What an assembler has made of one statement.
pub struct Statement {
    /// The line of the assembly, counted from 1.
    pub line: u32,
    pub addresses: Range<u32>,
    pub is_code: bool,
    /// The statement is an instruction that stops the program.
    pub stops: bool,
}

impl ProgramMap {
    /// Rebuilds the map, except for its variables, from statements that are in the order of the text. Gives `None` if
    /// the text has none of ppjc's marks for faults, as is the case for a program that someone else wrote.
    pub fn recover(text: &str, syntax: Syntax, statements: impl Iterator<Item = Statement>) -> Option<ProgramMap> {
        let (mut map, mut statements) = (ProgramMap::default(), statements.peekable());
        let (mut source_line, mut is_in_function, mut label) = (Line::default(), false, "");
        for (line, number) in text.lines().zip(1..) {
            let (code, comment) =
                line.split_once(syntax.comment).map_or((line, ""), |(code, comment)| (code, comment.trim()));
            if let ("", Some(Ok(shown))) = (code, comment.split_once(':').map(|(digits, _)| digits.parse())) {
                source_line = Line(shown);
            }
            // A function's label may stand alone on a line, above the label of its first block.
            if label.is_empty() {
                label = code.split([' ', '\t', ':']).next().unwrap_or_default();
            }
            let Some(statement) = statements.next_if(|statement| statement.line == number) else { continue };
            let (address, label) = (statement.addresses.start, std::mem::take(&mut label));
            if let Some(name) = function_name(label) {
                map.functions.push(FunctionEntry { name, addresses: address..address, locals: Vec::new() });
                is_in_function = true;
            }
            is_in_function &= statement.is_code && !label.starts_with("H_");
            let Some(function) = map.functions.last_mut().filter(|_| is_in_function) else { continue };
            function.addresses.end = statement.addresses.end;
            map.lines.push((address, source_line));
            let trap = Trap::ALL.into_iter().find(|trap| statement.stops && trap.comment() == comment);
            map.traps.extend(trap.map(|trap| (address, trap)));
        }
        Some(map).filter(|map| !map.traps.is_empty())
    }
}

/// Gives the name behind a function's label. `label_of` writes `F_main`, or `F7_main__7` for a name that the compiler
/// made up.
fn function_name(label: &str) -> Option<String> {
    let (index, name) = label.strip_prefix('F')?.split_once('_')?;
    if index.is_empty() {
        return Some(name.to_owned());
    }
    index.parse::<u32>().ok()?;
    Some(name.rsplit_once("__").map_or_else(|| name.replace('_', "."), |(whole, piece)| format!("{whole}..{piece}")))
}
