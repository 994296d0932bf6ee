//! Reads the state of one moment into replies.

use frisc_sim::isa::Width;
use ppjc_ir::{Line, Scalar, Type};

use super::command::CommandError;
use super::expression::Expression;
use super::places::Moment;
use super::reply::{Call, ListedLine, MemoryWord, Position, Printed, Reply};
use crate::processor::{Processor, Run};

const MAX_ROWS: u32 = 1 << 12;
const MAX_FRAMES: usize = 32;
/// How many lines are listed on each side of the present one.
const LISTED_LINES: u32 = 4;

impl<P: Processor> Moment<'_, P> {
    /// Where the run stands. `end` is how the run has ended, if it has.
    pub fn position(&self, end: Option<Result<(), P::Fault>>) -> Position {
        let (map, cpu, line) = (&self.program.map, self.run.cpu(), self.program.present_line(self.run));
        let ending = end.map(|end| cpu.ending(map, self.program.image, end.err()));
        let source = line.filter(|_| map.is_compiled());
        Position {
            address: cpu.pc(),
            instruction: cpu.instruction_at(map, cpu.pc()).text,
            line,
            source: source.map(|line| map.source_line(self.routine(self.run.frames().len()), line)),
            ending,
        }
    }

    /// The name of the routine that runs at this depth of calls.
    fn routine(&self, depth: usize) -> String {
        self.program.map.routine_name(self.run.frames().take(depth).next_back().map(|frame| frame.callee))
    }

    pub fn memory(&self, start: u32, count: u32, width: Width) -> Reply {
        let bytes = width as u32;
        let word = |index: u32| {
            let address = (start & !(bytes - 1)).wrapping_add(bytes * index);
            let frame = self.run.frames().rfind(|frame| frame.slot == Some(address));
            MemoryWord {
                address,
                value: self.run.cpu().read(address, width),
                width,
                label: self.program.map.label_at(address).cloned(),
                pushed_by: frame.map(|frame| self.program.map.place(frame.waits_at)),
                is_of_interrupt: frame.is_some_and(|frame| frame.is_interrupt),
            }
        };
        Reply::Memory((0..count.min(MAX_ROWS)).map(word).collect())
    }

    pub fn stack(&self, words: u32) -> Reply {
        let top = self.run.cpu().register(P::FACTS.stack_pointer);
        match self.run.stack_words() {
            0 => Reply::EmptyStack,
            depth => self.memory(top, words.min(depth), Width::Word),
        }
    }

    pub fn backtrace(&self) -> Reply {
        let depth = self.run.frames().len();
        let addresses = std::iter::once(self.run.cpu().pc()).chain(self.run.frames().rev().map(|frame| frame.waits_at));
        let call = |(up, address)| Call { routine: self.routine(depth - up), place: self.program.map.place(address) };
        let calls: Vec<_> = addresses.enumerate().take(MAX_FRAMES).map(call).collect();
        Reply::Backtrace { more: depth + 1 - calls.len(), calls }
    }

    pub fn print(&self, name: &str) -> Result<Reply, CommandError> {
        let value = match self.subject(name)? {
            variable @ Expression::Variable(_, ty) => self.value_of(variable.address(self.run), ty),
            other => Printed::Word(other.value(self.run)),
        };
        Ok(Reply::Value { name: name.to_owned(), value })
    }

    fn value_of(&self, address: u32, ty: Type) -> Printed {
        let cpu = self.run.cpu();
        match ty {
            Type::Scalar(_) => Printed::Scalar(cpu.read(address, Width::Word) as i32),
            Type::Reference(_) => Printed::Reference(cpu.read(address, Width::Word)),
            Type::Array(scalar, length) => {
                let width = if scalar == Scalar::Int { Width::Word } else { Width::Byte };
                let element = |index: u32| cpu.read(address.wrapping_add(index * scalar.bytes()), width) as i32;
                Printed::Array((0..length.min(MAX_ROWS)).map(element).collect())
            }
        }
    }

    pub fn list(&self) -> Result<Reply, CommandError> {
        let here = self.program.present_line(self.run).ok_or(CommandError::NoLine)?;
        let around = (here.0.saturating_sub(LISTED_LINES)..=here.0.saturating_add(LISTED_LINES)).map(Line);
        let listed =
            |line| Some(ListedLine { line, text: self.program.map.line_text(line)?, is_present: line == here });
        Ok(Reply::Lines(around.filter_map(listed).collect()))
    }
}
