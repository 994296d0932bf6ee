//! Writes the whole program as text, in the order of `memory_map`.
//!
//! Every label has a prefix, because FRISCjs takes one that begins like a register for that register.

use std::collections::BTreeSet;
use std::fmt::{Display, Write};

use frisc_sim::MEMORY_SIZE;
use frisc_sim::isa::{Hex, Instruction};
use ppjc_ir::{Global, Line, Module, OptLevel, Scalar};

use crate::code::{Entry, Item, Label, Number, Routine, Trap};
use crate::helpers::Helper;
use crate::memory_map::{MemoryMap, STACK_RESERVE};
use crate::{Assembly, Error, FunctionInfo, Place, SourceLines, VariableInfo, stack};

const LABEL_COLUMN: usize = 12;
const COMMENT_COLUMN: usize = 40;
const MAX_COMMENT: usize = 160;

pub fn program(
    module: &Module,
    map: &MemoryMap,
    routines: &[Routine],
    source: &SourceLines,
    level: OptLevel,
) -> Result<Assembly, Error> {
    let (out, helpers, pool) = Default::default();
    let mut emitter = Emitter {
        module,
        map,
        source,
        level,
        out,
        helpers,
        pool,
        address: map.code_start.into(),
        label: None,
        first_unshown: Line(0),
        routine: 0,
    };
    emitter.start();
    module.globals.iter().for_each(|(id, global)| emitter.global(Number::Global(id), global, map.globals[id]));
    let mut routines: Vec<_> = routines.iter().collect();
    routines.sort_by_key(|routine| (module.functions[routine.function].line, routine.function));
    routines.into_iter().for_each(|routine| emitter.routine(routine));
    emitter.end();
    let bytes = emitter.address + u64::from(STACK_RESERVE) + 4;
    if bytes > MEMORY_SIZE.into() {
        Err(Error::TooLarge { bytes })
    } else {
        Ok(Assembly { bytes: emitter.address as u32, ..emitter.out })
    }
}

struct Emitter<'a> {
    module: &'a Module,
    map: &'a MemoryMap,
    source: &'a SourceLines<'a>,
    level: OptLevel,
    out: Assembly,
    helpers: BTreeSet<Helper>,
    /// The constants that are too large for an instruction, and so go in a literal pool after the code.
    pool: BTreeSet<u32>,
    /// The address of the next instruction.
    address: u64,
    /// The label that the next statement will get.
    label: Option<String>,
    /// The first line of the source after all those that comments have quoted.
    first_unshown: Line,
    /// The number of the present routine, counted from 1. It is part of each label, to keep routines' labels apart.
    routine: u32,
}

impl Emitter<'_> {
    fn start(&mut self) {
        let entry = self.name(Number::Function(self.module.entry));
        self.statement(
            format_args!("MOVE {}, R7", Hex(MEMORY_SIZE as i32)),
            "the stack grows down from the end of memory",
        );
        self.statement(format_args!("CALL {entry}"), "");
        self.statement("HALT", "the result is in R6");
        self.out.text.extend((!self.module.globals.is_empty()).then_some('\n'));
    }

    fn global(&mut self, id: Number, global: &Global, address: u32) {
        self.out.globals.push(VariableInfo { name: global.name.clone(), ty: global.ty, place: Place::Fixed(address) });
        self.label = Some(self.name(id));
        let (directive, per_word) = if global.ty.scalar() == Scalar::Int { ("DW", 1) } else { ("DB", 4) };
        let mut values = global.initial.clone();
        values.resize(values.len().max(1).next_multiple_of(per_word), 0);
        let mut comment = format!("{}, at {}", global.ty, Hex(address as i32));
        for row in values.chunks(8) {
            let row: Vec<_> = row.iter().map(|&value| literal(value)).collect();
            self.statement(format_args!("{directive} {}", row.join(", ")), &std::mem::take(&mut comment));
        }
        let rest = global.ty.padded_bytes() - (4 * values.len() / per_word) as u32;
        if rest > 0 {
            self.statement(format_args!("`DS {}", literal(rest as i32)), "");
        }
    }

    fn routine(&mut self, routine: &Routine) {
        let function = &self.module.functions[routine.function];
        let start = self.address as u32;
        self.routine += 1;
        self.out.text.push('\n');
        self.show_line(function.line);
        self.label = Some(self.name(Number::Function(routine.function)));
        for &Entry { item, line, about } in &routine.code {
            let (instruction, comment) = match item {
                Item::Label(label) => {
                    let name = self.name(Number::Label(label));
                    self.out.text.extend(self.label.replace(name).map(|earlier| earlier + "\n"));
                    continue;
                }
                Item::Instruction(instruction) => (instruction, about.map_or("", |local| &function.locals[local].name)),
                Item::Trap(cond, trap) => {
                    self.out.traps.push((self.address as u32, trap));
                    (Instruction::Halt(cond), trap.comment())
                }
            };
            if self.out.lines.last().is_none_or(|last| last.1 != line) {
                self.show_line(line);
            }
            let mut comment = comment;
            let instruction = instruction.map(|number| {
                if let Number::Within(global, _) = number {
                    comment = &self.module.globals[global].name;
                }
                self.name(number)
            });
            self.statement(instruction, comment);
            self.address += 4;
        }
        let locals = routine.locals.iter().map(|&(id, offset)| VariableInfo {
            name: function.locals[id].name.clone(),
            ty: function.locals[id].ty,
            place: Place::Relative(stack::FRAME, offset),
        });
        self.out.functions.push(FunctionInfo {
            name: function.name.clone(),
            addresses: start..self.address as u32,
            locals: locals.collect(),
        });
    }

    /// Writes the helpers and the constants that the code has used, and the label of the stack's limit.
    fn end(&mut self) {
        if self.level == OptLevel::O0 {
            self.show_source(self.first_unshown..=Line(u32::MAX));
        }
        if self.helpers.contains(&Helper::Divide) {
            self.helpers.insert(Helper::DivideUnsigned);
        }
        for helper in std::mem::take(&mut self.helpers) {
            for line in helper.text(self.level != OptLevel::O0).lines() {
                let (code, comment) = line.split_once("; ").unwrap_or((line, ""));
                let Some((label, statement)) = code.trim_end().split_once(' ') else {
                    _ = writeln!(self.out.text, "\n{line}");
                    continue;
                };
                self.label = (!label.is_empty()).then(|| label.to_owned());
                self.statement(statement, comment);
                self.address += 4;
            }
        }
        self.out.text.push('\n');
        for value in self.pool.clone() {
            self.label = Some(self.name(Number::Pooled(value as i32)));
            self.statement(format_args!("DW {}", literal(value as i32)), "");
            self.address += 4;
        }
        if self.out.traps.iter().any(|trap| trap.1 == Trap::StackOverflow) {
            self.statement(
                format_args!("`DS {}", literal(STACK_RESERVE as i32)),
                "room for the frames that do not check",
            );
            self.label = Some(self.name(Number::StackLimit));
            self.statement("DW 0", "");
        }
    }

    /// Quotes a line of the source in a comment. At `-O0` the lines before it that have no code are quoted too.
    fn show_line(&mut self, line: Line) {
        self.out.lines.push((self.address as u32, line));
        if self.source.is_empty() {
            _ = writeln!(self.out.text, "; {line}:");
        }
        self.show_source(if self.level == OptLevel::O0 { self.first_unshown.min(line) } else { line }..=line);
        self.first_unshown = self.first_unshown.max(Line(line.0.saturating_add(1)));
    }

    fn show_source(&mut self, lines: std::ops::RangeInclusive<Line>) {
        for (number, text) in self.source.range(lines).filter(|(_, text)| !text.trim_start().is_empty()) {
            // Anything but printable ASCII could end the comment, or upset another assembler.
            let safe = |character| match character {
                ' '..='~' => character,
                '\t' => ' ',
                _ => '?',
            };
            let text: String = text.trim().chars().take(MAX_COMMENT).map(safe).collect();
            _ = writeln!(self.out.text, "; {number}: {text}");
        }
    }

    fn statement(&mut self, statement: impl Display, comment: &str) {
        let text = &mut self.out.text;
        let start = text.len();
        _ = write!(text, "{:width$} {statement}", self.label.take().unwrap_or_default(), width = LABEL_COLUMN - 1);
        if !comment.is_empty() {
            _ = write!(
                text,
                "{:padding$} ; {comment}",
                "",
                padding = COMMENT_COLUMN.saturating_sub(text.len() - start)
            );
        }
        text.push('\n');
    }

    /// Gives the text of a number as an operand, and notes any helper or pooled constant that it names as used.
    fn name(&mut self, number: Number) -> String {
        // A name that the compiler made up has a dot, and its index keeps it apart from the user's.
        let label = |prefix, index, name: &str| match name.contains('.') {
            true => format!("{prefix}{index}_{}", name.replace('.', "_")),
            false => format!("{prefix}_{name}"),
        };
        match number {
            Number::Literal(value) => literal(value),
            Number::Label(Label(index)) => format!("L{}_{index}", self.routine),
            Number::Function(id) => label('F', id.as_u32(), &self.module.functions[id].name),
            Number::Global(id) => label('G', id.as_u32(), &self.module.globals[id].name),
            Number::Within(id, offset) => Hex(self.map.globals[id] as i32 + offset).to_string(),
            Number::Helper(helper) => {
                self.helpers.insert(helper);
                helper.label().to_owned()
            }
            Number::Pooled(value) => {
                self.pool.insert(value as u32);
                format!("K_{value:08X}")
            }
            Number::StackLimit => "STACK_LIMIT".to_owned(),
            Number::InArrays(_) => unreachable!("the frame has been laid out"),
        }
    }
}

/// Writes a number in decimal. A single digit means the same in hex, the assembler's default, so it needs no `%D`.
fn literal(value: i32) -> String {
    if value.unsigned_abs() > 9 { format!("%D {value}") } else { value.to_string() }
}
