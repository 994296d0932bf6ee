//! What the user's words mean in each command, at one moment of a run.
//!
//! A number by itself is a line to `break`, and an address to the others. Each says which it took.

use std::cell::RefCell;

use frisc_sim::isa::Width;
use ppjc_driver::Message;
use ppjc_ir::{Line, Type};

use super::command::CommandError;
use super::expression::Expression;
use super::reader::Reader;
use crate::flow::Place;
use crate::processor::{Edit, Processor, Run};
use crate::program::Program;
use crate::source_map::{CodePlace, Content};

pub struct Moment<'a, P: Processor> {
    pub program: &'a Program<'a, P>,
    pub run: &'a P::Run,
    /// The notes that tell the user what was guessed.
    pub notes: &'a RefCell<Vec<Message>>,
}

impl<P: Processor> Moment<'_, P> {
    fn note(&self, text: String) {
        self.notes.borrow_mut().push(Message::note(text));
    }

    /// A reader of expressions that sees the locals of the code at `scope`.
    fn reader(&self, scope: u32) -> Reader<'_, P> {
        Reader::new(&self.program.map, self.run.cpu(), scope)
    }

    fn in_memory(address: u32) -> Result<u32, CommandError> {
        if address < P::FACTS.memory_size { Ok(address) } else { Err(CommandError::OutsideMemory(address)) }
    }

    fn read_at(&self, scope: u32, text: &str) -> Result<Expression, CommandError> {
        let mut reader = self.reader(scope);
        let expression = reader.read(text)?;
        reader.notes.into_iter().for_each(|note| self.note(note));
        Ok(expression)
    }

    fn read(&self, text: &str) -> Result<Expression, CommandError> {
        self.read_at(self.run.cpu().pc(), text)
    }

    /// The whole text as a number in hex, unless the program has such a name.
    fn lone_address(&self, text: &str) -> Option<u32> {
        let bare = text.trim_matches(['*', '(', ')', '[', ']']);
        let digits = bare.strip_prefix("0x").unwrap_or(bare);
        let is_name = self.reader(self.run.cpu().pc()).symbol(bare).is_some() || P::register_named(bare).is_some();
        let address = u32::from_str_radix(digits, 16).ok().filter(|_| !is_name && !digits.starts_with('+'))?;
        if text == digits && !(text.starts_with('0') || text.len() > 4) {
            self.note(format!("`{text}` is read as an address in hex, as `0x{text}` would be"));
        }
        Some(address)
    }

    pub fn code_addresses(&self, place: &str) -> Result<Vec<u32>, CommandError> {
        if let Some(line) = line_in(place) {
            return self.line_addresses(line);
        } else if let Ok(line) = place.parse() {
            let addresses = self.line_addresses(Line(line))?;
            self.note(format!("`{place}` is read as a line; for the address write `0x{place}`"));
            return Ok(addresses);
        }
        let mut functions = self.program.map.program().into_iter().flat_map(|program| &program.functions);
        let function = functions.find(|function| function.name == place);
        let address = function.map_or_else(|| self.address(place), |function| Ok(function.addresses.start))?;
        Ok(vec![Self::in_memory(address)? & !3])
    }

    /// The addresses of the first line from `wanted` on that has code. The compiler may have put that code in several
    /// places.
    fn line_addresses(&self, wanted: Line) -> Result<Vec<u32>, CommandError> {
        let code =
            self.program.map.layout.placements.iter().filter(|placement| matches!(placement.content, Content::Code(_)));
        let places: Vec<CodePlace> = code
            .map(|placement| self.program.map.place(placement.address))
            .filter(|place| place.line.is_some())
            .collect();
        let line = places.iter().map(|place| place.line).filter(|&line| line >= Some(wanted)).min();
        let line = line.ok_or(CommandError::NoCodeFrom(wanted))?;
        let starts = places.chunk_by(|a, b| a.line == b.line).map(|run| run[0]);
        Ok(starts.filter(|start| start.line == line).map(|start| start.address).collect())
    }

    pub fn address(&self, place: &str) -> Result<u32, CommandError> {
        if let Some(line) = line_in(place) {
            let map = &self.program.map;
            let places = map.layout.placements.iter().map(|placement| map.place(placement.address));
            let first = places.filter(|place| place.line >= Some(line)).min_by_key(|place| place.line);
            return first.map(|place| place.address).ok_or(CommandError::NoCodeFrom(line));
        }
        self.lone_address(place).map_or_else(|| Ok(self.read(place)?.address(self.run)), Ok)
    }

    /// Reads what to print, watch or set. A label, an offset from a label, and an address by itself stand for the word
    /// there.
    pub fn subject(&self, text: &str) -> Result<Expression, CommandError> {
        let word_at = |address: Expression| Expression::Memory(Width::Word, address.into());
        let is_flag = matches!(self.reader(self.run.cpu().pc()).read(text), Ok(Expression::Flag(_)));
        // In ppjC, a word such as `a` is more likely a variable that is out of scope than a number in hex.
        let is_variable = self.program.map.is_compiled() && text.starts_with(|first: char| first.is_ascii_lowercase());
        if let Some(address) = (!is_flag && !is_variable).then(|| self.lone_address(text)).flatten() {
            return Ok(word_at(Expression::Number(address)));
        }
        let expression = self.read(text)?;
        Ok(if expression.is_labelled_place() { word_at(expression) } else { expression })
    }

    /// Reads what to watch. A watch on a local stays with the call that is running now.
    pub fn watched(&self, text: &str) -> Result<Expression, CommandError> {
        match self.subject(text)? {
            variable @ Expression::Variable(..) => {
                Ok(Expression::Memory(Width::Word, Expression::Number(variable.address(self.run)).into()))
            }
            constant if constant.is_constant() => Err(CommandError::NeverChanges(text.to_owned())),
            expression => Ok(expression),
        }
    }

    /// Reads the register, the flags or the memory that `text` names.
    pub fn place(&self, text: &str) -> Result<Place, CommandError> {
        let subject = self.subject(text)?;
        match subject {
            Expression::Register(register) => Ok(Place::Register(register)),
            Expression::Status | Expression::Flag(_) => Ok(Place::Flags),
            Expression::Memory(width, _) => Ok(Place::Memory(Self::in_memory(subject.address(self.run))?, width)),
            Expression::Pc => Err(CommandError::NoPlace(text.to_owned())),
            // Any other expression, such as `SP+4`, is an address.
            _ => Ok(Place::word(Self::in_memory(subject.address(self.run))?)),
        }
    }

    /// Reads the condition of a breakpoint at `address`.
    pub fn condition(&self, address: u32, text: &str) -> Result<Expression, CommandError> {
        let condition = self.read_at(address, text)?;
        if condition.is_constant() { Err(CommandError::NeverChanges(text.to_owned())) } else { Ok(condition) }
    }

    pub fn edit(&self, target: &str, value: &str) -> Result<Edit, CommandError> {
        let (subject, value) = (self.subject(target)?, self.read(value)?.value(self.run));
        let in_memory = |width: Width| {
            let address = subject.address(self.run);
            let is_register = self.run.cpu().devices().iter().any(|device| device.has_register(address));
            Ok(Edit::Memory { address: if is_register { address } else { Self::in_memory(address)? }, width, value })
        };
        match subject {
            Expression::Register(reg) => Ok(Edit::Register(reg, value)),
            Expression::Pc => Self::in_memory(value).map(Edit::Pc),
            Expression::Status => Ok(Edit::Status(value)),
            Expression::Flag(mask) => {
                Ok(Edit::Status(self.run.cpu().status() & !mask | if value != 0 { mask } else { 0 }))
            }
            Expression::Memory(width, _) => in_memory(width),
            Expression::Variable(_, Type::Scalar(_) | Type::Reference(_)) => in_memory(Width::Word),
            _ => Err(CommandError::CannotSet(target.to_owned())),
        }
    }
}

/// Reads a place of the form `line 12`.
fn line_in(place: &str) -> Option<Line> {
    place.strip_prefix("line ")?.parse().ok().map(Line)
}
