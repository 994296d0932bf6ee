//! Writes a program's text, and fills in its map on the way. The source's lines are quoted in comments: all of them at
//! `-O0`, and otherwise those that have code.

use std::fmt::{Display, Write};
use std::ops::RangeInclusive;

use ppjc_ir::{Function, Global, Line, Module, OptLevel};

use super::interface::SourceLines;
use super::map::{FunctionEntry, Home, ProgramMap, Trap, VariableEntry};
use super::routine::Routine;
use crate::registers::Register;

const LABEL_COLUMN: usize = 12;
const MAX_COMMENT: usize = 160;
/// The comment after code at `-O2`. It tells a reader, and `ppjc sim --against`, not to expect the source's calls.
pub const RESHAPED: &str = "optimised at -O2: the calls may differ from those of the source";

/// How an assembler spells what is not an instruction.
#[derive(Clone, Copy)]
pub struct Syntax {
    pub comment: char,
    pub after_label: &'static str,
    /// The column in which a comment beside an instruction starts.
    pub comment_column: usize,
}

pub struct Listing<'a> {
    pub text: String,
    pub map: ProgramMap,
    /// The address of the next instruction.
    pub address: u64,
    syntax: Syntax,
    source: &'a SourceLines<'a>,
    level: OptLevel,
    /// The label that the next statement will get.
    label: Option<String>,
    /// The first line of the source after all those that comments have quoted.
    first_unquoted: Line,
}

impl<'a> Listing<'a> {
    pub fn new(syntax: Syntax, source: &'a SourceLines<'a>, level: OptLevel, address: u32) -> Listing<'a> {
        let (text, map, label, first_unquoted) = Default::default();
        Listing { text, map, address: address.into(), syntax, source, level, label, first_unquoted }
    }

    /// Puts a label on the next statement. If that has one already, the earlier label gets a line of its own.
    pub fn label(&mut self, name: impl Display) {
        self.text
            .extend(self.label.replace(format!("{name}{}", self.syntax.after_label)).map(|earlier| earlier + "\n"));
    }

    /// Writes a statement that takes no room, or whose room the caller counts.
    pub fn directive(&mut self, statement: impl Display, comment: &str) {
        let (text, Syntax { comment: mark, comment_column, .. }) = (&mut self.text, self.syntax);
        let start = text.len();
        _ = write!(text, "{:width$} {statement}", self.label.take().unwrap_or_default(), width = LABEL_COLUMN - 1);
        if !comment.is_empty() {
            _ = write!(
                text,
                "{:padding$} {mark} {comment}",
                "",
                padding = comment_column.saturating_sub(text.len() - start)
            );
        }
        text.push('\n');
    }

    /// Writes a statement that takes one word.
    pub fn instruction(&mut self, statement: impl Display, comment: &str) {
        self.directive(statement, comment);
        self.address += 4;
    }

    /// Writes the instruction that stops the program with a fault.
    pub fn trap(&mut self, statement: impl Display, trap: Trap) {
        self.map.traps.push((self.address as u32, trap));
        self.instruction(statement, trap.comment());
    }

    /// Writes a routine that is kept as text. Each of its lines is a comment, or else a label, a blank and one word's
    /// statement. The label may be empty.
    pub fn helper(&mut self, text: &str) {
        for line in text.lines() {
            let (code, comment) = line.split_once(self.syntax.comment).unwrap_or((line, ""));
            match code.trim_end().split_once(' ') {
                None => _ = writeln!(self.text, "\n{line}"),
                Some((label, statement)) => {
                    self.label = (!label.is_empty()).then(|| format!("{label}{}", self.syntax.after_label));
                    self.instruction(statement, comment.trim_start());
                }
            }
        }
    }

    pub fn add_global(&mut self, global: &Global, address: u32) {
        self.map.globals.push(VariableEntry { name: global.name.clone(), ty: global.ty, home: Home::Fixed(address) });
    }

    /// The routines in the order of the source, in which they should be written.
    pub fn in_order<'r, I>(module: &Module, routines: &'r [Routine<I>]) -> Vec<&'r Routine<I>> {
        let mut routines: Vec<_> = routines.iter().collect();
        routines.sort_by_key(|routine| (module.functions[routine.function].line, routine.function));
        routines
    }

    pub fn start_function<I>(&mut self, function: &Function, routine: &Routine<I>, frame_pointer: Register) {
        let local = |&(id, offset): &(ppjc_ir::LocalId, i32)| VariableEntry {
            name: function.locals[id].name.clone(),
            ty: function.locals[id].ty,
            home: Home::Relative(frame_pointer, offset),
        };
        let (addresses, locals) =
            (self.address as u32..self.address as u32, routine.locals.iter().map(local).collect());
        self.map.functions.push(FunctionEntry { name: function.name.clone(), addresses, locals });
        self.text.push('\n');
        self.quote(function.line);
        self.label(label_of('F', routine.function.as_u32(), &function.name));
    }

    pub fn end_function(&mut self) {
        let end = self.address as u32;
        self.map.functions.last_mut().expect("a function has been started").addresses.end = end;
    }

    /// Says which source line the next instructions come from, and quotes it if it is a new one.
    pub fn move_to(&mut self, line: Line) {
        if self.map.lines.last().is_none_or(|last| last.1 != line) {
            self.quote(line);
        }
    }

    /// Quotes the lines after the last one that has code, if all lines are quoted.
    pub fn quote_the_rest(&mut self) {
        match self.level {
            OptLevel::O0 => self.quote_lines(self.first_unquoted..=Line(u32::MAX)),
            OptLevel::O1 => {}
            _ => _ = writeln!(self.text, "{} {RESHAPED}", self.syntax.comment),
        }
    }

    fn quote(&mut self, line: Line) {
        self.map.lines.push((self.address as u32, line));
        if self.source.is_empty() {
            _ = writeln!(self.text, "{} {line}:", self.syntax.comment);
        }
        self.quote_lines(if self.level == OptLevel::O0 { self.first_unquoted.min(line) } else { line }..=line);
        self.first_unquoted = self.first_unquoted.max(Line(line.0.saturating_add(1)));
    }

    fn quote_lines(&mut self, lines: RangeInclusive<Line>) {
        for (number, text) in self.source.range(lines).filter(|(_, text)| !text.trim_start().is_empty()) {
            // Anything but printable ASCII could end the comment, or upset another assembler.
            let safe = |character| match character {
                ' '..='~' => character,
                '\t' => ' ',
                _ => '?',
            };
            let text: String = text.trim().chars().take(MAX_COMMENT).map(safe).collect();
            _ = writeln!(self.text, "{} {number}: {text}", self.syntax.comment);
        }
    }
}

/// The label of a function or a global. The prefix keeps it apart from the names of registers. A name that the compiler
/// has made up has a dot, and its index keeps it apart from the user's names.
pub fn label_of(prefix: char, index: u32, name: &str) -> String {
    if name.contains('.') { format!("{prefix}{index}_{}", name.replace('.', "_")) } else { format!("{prefix}_{name}") }
}
