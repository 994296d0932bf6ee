//! The assembler. `parse` reads each line by itself; this file gives the lines their addresses in one pass, and
//! resolves labels and writes the bytes in a second. Both passes go on after an error, so that all are reported.

mod cursor;
pub mod error;
mod numbers;
mod parse;

use std::collections::HashMap;
use std::ops::Range;

use cursor::Name;
pub use error::{AsmError, Problem};
use numbers::Expr;
use parse::{Line, Statement};
use ppjc_diagnostics::Misspelling;

use crate::isa::{Class, Instruction, Reg, Width, fits_immediate};
use crate::{Content, Image, MEMORY_SIZE, Machine, Placement};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Accepts only what FRISCjs accepts.
    Strict,
    /// Also accepts the other spellings that people use. What FRISCjs accepts keeps its meaning.
    Relaxed,
}

/// Assembles `source` for `machine`, or returns every error in it, sorted by position.
pub fn assemble(source: &str, dialect: Dialect, machine: Machine) -> Result<Image, Vec<AsmError>> {
    let image = Image {
        machine,
        bytes: Vec::new(),
        placements: Vec::new(),
        labels: Vec::new(),
        constants: Vec::new(),
        warnings: Vec::new(),
    };
    let mut assembler = Assembler { image, symbols: HashMap::new(), errors: Vec::new(), next_address: 0 };
    let lines = parse::lines(source, &mut assembler.errors);
    // What follows a macro has not been read, so its labels would all be reported as missing.
    if let Some(error) = assembler.errors.iter().find(|error| error.problem == Problem::Macro) {
        return Err(vec![error.clone()]);
    }
    let addresses: Vec<_> = lines.iter().map(|line| assembler.place(line)).collect();
    assembler.image.bytes.resize(assembler.next_address as usize, 0);
    let lone_labels = lone_labels(&lines, &addresses);
    for (line, address) in lines.into_iter().zip(addresses) {
        assembler.emit(line, address);
    }
    lone_labels.into_iter().for_each(|label| assembler.check_lone(label));
    if dialect == Dialect::Strict && !source.is_empty() && !source.ends_with('\n') {
        assembler.warn(source.lines().count() as u32, &(source.len()..source.len()), Problem::NoFinalNewline);
    }
    let Assembler { image, mut errors, .. } = assembler;
    errors.retain(|error| dialect == Dialect::Strict || !matches!(error.problem, Problem::NotStrict { .. }));
    errors.sort_by_key(|error| error.span.start);
    if errors.is_empty() { Ok(image) } else { Err(errors) }
}

#[derive(Clone, Copy)]
struct Symbol {
    value: i64,
    line: u32,
    is_used: bool,
}

/// A label with nothing after it on its line.
struct LoneLabel<'a> {
    name: Name<'a>,
    address: u32,
    /// The address of the instruction or the data that comes next.
    next: Option<u32>,
}

fn lone_labels<'a>(lines: &[Line<'a>], addresses: &[Option<u32>]) -> Vec<LoneLabel<'a>> {
    let (mut found, mut next) = (Vec::new(), None);
    for (line, &address) in lines.iter().zip(addresses).rev() {
        match (&line.statement, &line.label, address) {
            (Statement::Empty, Some(name), Some(address)) => {
                found.push(LoneLabel { name: name.clone(), address, next })
            }
            (Statement::Empty | Statement::Equ(_), ..) => {}
            (Statement::Instruction(_) | Statement::Data { .. }, ..) => next = address,
            (Statement::Org(_) | Statement::Space(_), ..) => next = None,
        }
    }
    found.reverse();
    found
}

struct Assembler<'a> {
    image: Image,
    symbols: HashMap<&'a str, Symbol>,
    errors: Vec<AsmError>,
    next_address: u32,
}

impl<'a> Assembler<'a> {
    fn error(&mut self, line: u32, span: &Range<usize>, problem: Problem) {
        self.errors.push(AsmError { line, span: span.clone(), problem });
    }

    fn warn(&mut self, line: u32, span: &Range<usize>, problem: Problem) {
        self.image.warnings.push(AsmError { line, span: span.clone(), problem });
    }

    /// Defines the line's label and reserves its bytes. Gives their address if they fit in memory.
    fn place(&mut self, line: &Line<'a>) -> Option<u32> {
        let here = i64::from(self.next_address);
        let aligned = i64::from(self.next_address.next_multiple_of(4));
        let (address, size, content) = match &line.statement {
            Statement::Empty => (here, 0, Content::Data),
            Statement::Instruction(_) => (aligned, 4, Content::Code),
            Statement::Data { width, values, is_aligned } => {
                (if *is_aligned { aligned } else { here }, *width as i64 * values.len() as i64, Content::Data)
            }
            Statement::Space(size) => {
                (here, u32::try_from(self.value(line.number, size)).unwrap_or(u32::MAX).into(), Content::Space)
            }
            Statement::Org(target) => {
                let address = self.value(line.number, target);
                if address < here {
                    self.error(line.number, &target.span, Problem::OriginGoesBack { reached: self.next_address });
                }
                (address.max(here), 0, Content::Data)
            }
            Statement::Equ(value) => {
                let value = self.value(line.number, value);
                self.define(line, value);
                self.image.constants.extend(line.label.as_ref().map(|label| (label.text.to_owned(), value as u32)));
                return None;
            }
        };
        self.define(line, address);
        if address + size > i64::from(MEMORY_SIZE) {
            if !self.errors.iter().any(|error| matches!(error.problem, Problem::PastMemory)) {
                self.error(line.number, &line.span, Problem::PastMemory);
            }
            return None;
        }
        let (address, size) = (address as u32, size as u32);
        self.next_address = address + size;
        self.image.labels.extend(line.label.as_ref().map(|label| (label.text.to_owned(), address)));
        if size > 0 {
            self.image.placements.push(Placement { address, size, line: line.number, content });
        }
        Some(address)
    }

    fn define(&mut self, line: &Line<'a>, value: i64) {
        let Some(Name { text, span }) = &line.label else { return };
        if let Some(&Symbol { line: first, .. }) = self.symbols.get(text) {
            let name = (*text).to_owned();
            let problem = match line.statement {
                Statement::Empty if parse::needs_no_operand(text) => Problem::NotIndented(name),
                _ => Problem::DuplicateLabel { name, first },
            };
            self.error(line.number, span, problem);
        } else {
            self.symbols.insert(text, Symbol { value, line: line.number, is_used: false });
        }
    }

    fn check_lone(&mut self, LoneLabel { name: Name { text, span }, address, next }: LoneLabel) {
        let (Symbol { line, is_used, .. }, name) = (self.symbols[text], text.to_owned());
        if !is_used && parse::needs_no_operand(text) {
            self.warn(line, &span, Problem::InstructionTakenForLabel(name));
        } else if let Some(aligned) = next.filter(|&next| next != address) {
            self.warn(line, &span, Problem::LabelBeforePadding { name, address, aligned });
        }
    }

    fn emit(&mut self, line: Line<'a>, address: Option<u32>) {
        let Some(address) = address else { return };
        let number = line.number;
        match line.statement {
            Statement::Instruction(instruction) => {
                // A label after `JR` is the address to jump to. So is a number, except on FRISCjs, where it is already
                // an offset.
                let machine = self.image.machine;
                let is_label =
                    |expr: &Expr| expr.label.as_ref().is_some_and(|name| self.symbols.contains_key(name.text));
                let origin = match &instruction {
                    Instruction::Jr(_, to) if machine != Machine::FriscJs || is_label(to) => {
                        machine.origin_of_jr(address) as i32
                    }
                    _ => 0,
                };
                let is_checked = instruction.class() == Class::Alu;
                let instruction = instruction.map(|expr| {
                    let whole = self.value(number, &expr);
                    let value = (whole as i32).wrapping_sub(origin);
                    // FRISCjs refuses an ALU operand that is too large, but cuts an address or an offset to fit.
                    match fits_immediate(value) && fits(whole, 32) {
                        true => {}
                        false if is_checked => self.error(number, &expr.span, Problem::ImmediateTooLarge),
                        false => self.warn(number, &expr.span, Problem::NumberCut { bits: 20 }),
                    }
                    value
                });
                self.write(address, Width::Word, instruction.encode(self.image.machine));
            }
            Statement::Data { width, values, .. } => {
                let bits = 8 * width as u32;
                for (expr, address) in values.iter().zip((address..).step_by(width as usize)) {
                    let value = self.value(number, expr);
                    if !(fits(value, 32) && fits((value as i32).into(), bits)) {
                        self.warn(number, &expr.span, Problem::NumberCut { bits });
                    }
                    self.write(address, width, value as u32);
                }
            }
            _ => {}
        }
    }

    fn write(&mut self, address: u32, width: Width, value: u32) {
        let size = width as usize;
        self.image.bytes[address as usize..][..size].copy_from_slice(&value.to_le_bytes()[..size]);
    }

    fn value(&mut self, line: u32, expr: &Expr) -> i64 {
        let Some(Name { text, span }) = &expr.label else { return expr.number };
        let name = || (*text).to_owned();
        if let Some(symbol) = self.symbols.get_mut(*text) {
            symbol.is_used = true;
            symbol.value + expr.number
        } else if Reg::from_name(text).is_some() {
            self.error(line, span, Problem::Expected("a number or a label, not a register"));
            0
        } else if let Ok(value) = u32::from_str_radix(text, 16) {
            let what = "a hex number that starts with a letter";
            self.error(line, span, Problem::NotStrict { what, fix: format!("write `0{text}`") });
            i64::from(value) + expr.number
        } else {
            let near = self.near_label(text);
            self.error(line, span, Problem::UnknownLabel { name: name(), near });
            0
        }
    }

    fn near_label(&self, name: &str) -> Option<String> {
        // Each search reads every label, so a file that is wrong throughout gets no suggestions.
        if self.errors.len() > 50 || name.len() > 100 {
            return None;
        }
        Misspelling::new(name).nearest(self.symbols.keys().copied()).map(str::to_owned)
    }
}

/// Whether `value` fits in so many bits, as either a signed or an unsigned number.
fn fits(value: i64, bits: u32) -> bool {
    (-(1 << (bits - 1))..1 << bits).contains(&value)
}
