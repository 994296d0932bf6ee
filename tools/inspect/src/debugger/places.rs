//! What the user's words mean in each command, at one moment of a run.
//!
//! A number by itself is a line to `break`, and an address to the others. Each says which it took.

use std::cell::RefCell;

use frisc_sim::inspect::Tracked;
use frisc_sim::isa::Width;
use frisc_sim::{Content, MEMORY_SIZE};
use ppjc_driver::Message;
use ppjc_ir::{Line, Type};

use super::command::CommandError;
use super::expression::Expression;
use super::reader::Reader;
use crate::program::{CodePlace, Program};
use crate::timeline::Edit;

#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub program: &'a Program<'a>,
    pub run: &'a Tracked,
    /// Where to say what was guessed.
    pub notes: &'a RefCell<Vec<Message>>,
}

impl Moment<'_> {
    fn note(self, text: String) {
        self.notes.borrow_mut().push(Message::note(text));
    }

    /// With the locals of the code at `scope`.
    fn read_at(self, scope: u32, text: &str) -> Result<Expression, CommandError> {
        let mut reader = Reader::new(self.program, scope);
        let expression = reader.read(text)?;
        reader.notes.into_iter().for_each(|note| self.note(note));
        Ok(expression)
    }

    fn read(self, text: &str) -> Result<Expression, CommandError> {
        self.read_at(self.run.cpu.pc(), text)
    }

    /// The whole text as a number in hex, unless the program has such a name.
    fn lone_address(self, text: &str) -> Option<u32> {
        let bare = text.trim_matches(['*', '(', ')', '[', ']']);
        let digits = bare.strip_prefix("0x").unwrap_or(bare);
        let is_name = Reader::new(self.program, self.run.cpu.pc()).symbol(bare).is_some();
        let address = u32::from_str_radix(digits, 16).ok().filter(|_| !is_name && !digits.starts_with('+'))?;
        if text == digits && !(text.starts_with('0') || text.len() > 4) {
            self.note(format!("`{text}` is read as an address in hex, as `0x{text}` would be"));
        }
        Some(address)
    }

    pub fn code_addresses(self, place: &str) -> Result<Vec<u32>, CommandError> {
        if let Some(line) = line_in(place) {
            return self.line_addresses(line);
        } else if let Ok(line) = place.parse() {
            let addresses = self.line_addresses(Line(line))?;
            self.note(format!("`{place}` is read as a line; for the address write `0x{place}`"));
            return Ok(addresses);
        }
        let mut functions = self.program.compiled.into_iter().flat_map(|assembly| assembly.functions());
        let function = functions.find(|function| function.name == place);
        match function.map_or_else(|| self.address(place), |function| Ok(function.addresses.start))? {
            address @ ..MEMORY_SIZE => Ok(vec![address & !3]),
            address => Err(CommandError::OutsideMemory(address)),
        }
    }

    /// Of the first line from `wanted` on that has code. The compiler may have put that in several places.
    fn line_addresses(self, wanted: Line) -> Result<Vec<u32>, CommandError> {
        let code = self.program.image.placements().iter().filter(|placement| placement.content == Content::Code);
        let places: Vec<CodePlace> =
            code.map(|placement| self.program.place(placement.address)).filter(|place| place.line.is_some()).collect();
        let line = places.iter().map(|place| place.line).filter(|&line| line >= Some(wanted)).min();
        let line = line.ok_or(CommandError::NoCodeFrom(wanted))?;
        let starts = places.chunk_by(|a, b| a.line == b.line).map(|run| run[0]);
        Ok(starts.filter(|start| start.line == line).map(|start| start.address).collect())
    }

    pub fn address(self, place: &str) -> Result<u32, CommandError> {
        if let Some(line) = line_in(place) {
            let mut placed = self.program.image.placements().iter().map(|placement| placement.address);
            return placed.find(|&at| self.program.line_at(at) >= Some(line)).ok_or(CommandError::NoCodeFrom(line));
        }
        self.lone_address(place).map_or_else(|| Ok(self.read(place)?.address(self.run)), Ok)
    }

    /// What to print, watch or set. A label, a distance from one, and an address by itself stand for the word there.
    pub fn subject(self, text: &str) -> Result<Expression, CommandError> {
        let word_at = |address: Expression| Expression::Memory(Width::Word, address.into());
        let is_flag = matches!(Reader::new(self.program, self.run.cpu.pc()).read(text), Ok(Expression::Flag(_)));
        // In ppjC, `a` is more likely a variable that is not in sight.
        let is_variable = self.program.compiled.is_some() && text.starts_with(|first: char| first.is_ascii_lowercase());
        if let Some(address) = (!is_flag && !is_variable).then(|| self.lone_address(text)).flatten() {
            return Ok(word_at(Expression::Number(address)));
        }
        let expression = self.read(text)?;
        Ok(if expression.is_labelled_place() { word_at(expression) } else { expression })
    }

    /// A watch on a local stays with the call that is running now.
    pub fn watched(self, text: &str) -> Result<Expression, CommandError> {
        match self.subject(text)? {
            variable @ Expression::Variable(..) => {
                Ok(Expression::Memory(Width::Word, Expression::Number(variable.address(self.run)).into()))
            }
            constant if constant.is_constant() => Err(CommandError::NeverChanges(text.to_owned())),
            expression => Ok(expression),
        }
    }

    /// Of a breakpoint at `address`.
    pub fn condition(self, address: u32, text: &str) -> Result<Expression, CommandError> {
        let condition = self.read_at(address, text)?;
        if condition.is_constant() { Err(CommandError::NeverChanges(text.to_owned())) } else { Ok(condition) }
    }

    pub fn edit(self, target: &str, value: &str) -> Result<Edit, CommandError> {
        let (subject, value) = (self.subject(target)?, self.read(value)?.value(self.run));
        let in_memory = |width: Width| match subject.address(self.run) {
            address @ ..MEMORY_SIZE => Ok(Edit::Memory { address, width, value }),
            address => Err(CommandError::OutsideMemory(address)),
        };
        match subject {
            Expression::Register(reg) => Ok(Edit::Register(reg, value)),
            Expression::Pc => Ok(Edit::Pc(value)),
            Expression::Sr => Ok(Edit::Sr(value)),
            Expression::Flag(mask) => Ok(Edit::Sr(self.run.cpu.sr() & !mask | if value != 0 { mask } else { 0 })),
            Expression::Memory(width, _) => in_memory(width),
            Expression::Variable(_, Type::Scalar(_) | Type::Reference(_)) => in_memory(Width::Word),
            _ => Err(CommandError::CannotSet(target.to_owned())),
        }
    }
}

/// `line 12`.
fn line_in(place: &str) -> Option<Line> {
    place.strip_prefix("line ")?.parse().ok().map(Line)
}
