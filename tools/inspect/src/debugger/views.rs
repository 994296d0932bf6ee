//! Reads the state of one moment into replies.

use frisc_sim::isa::{Reg, Width};
use frisc_sim::{Fault, MEMORY_SIZE};
use ppjc_ir::{Line, Scalar, Type};

use super::command::CommandError;
use super::expression::Expression;
use super::places::Moment;
use super::reply::{Call, Ending, ListedLine, MemoryWord, Position, Printed, Reply};

const MAX_ROWS: u32 = 1 << 12;
const MAX_FRAMES: usize = 32;
/// On each side of the present one.
const LISTED_LINES: u32 = 4;

impl Moment<'_> {
    /// `end` is how the run has ended, if it has.
    pub fn position(self, end: Option<Result<(), Fault>>) -> Position {
        let (program, cpu, line) = (self.program, &self.run.cpu, self.program.present_line(self.run));
        let ending = end.map(|end| match (end, program.checks().map(|assembly| assembly.result(cpu))) {
            (Err(fault), _) => Ending::Failed(fault),
            (_, Some(Err(fault))) => Ending::Faulted(fault),
            _ => Ending::Halted { cycles: cpu.cycles(), result: cpu.result() },
        });
        let source = line.filter(|_| program.compiled.is_some());
        Position {
            address: cpu.pc(),
            instruction: program.instruction_text(cpu, cpu.pc()),
            line,
            source: source.map(|line| program.source_line(self.routine(self.run.frames().len()), line)),
            ending,
        }
    }

    /// The name of the routine that runs at this depth of calls.
    fn routine(self, depth: usize) -> String {
        self.program.routine_name(self.run.frames()[..depth].last().map_or(0, |frame| frame.callee))
    }

    pub fn memory(self, start: u32, count: u32, width: Width) -> Reply {
        let bytes = width as u32;
        let word = |index: u32| {
            let address = (start & !(bytes - 1)).wrapping_add(bytes * index);
            let frame = self.run.frames().iter().rfind(|frame| frame.slot == address);
            MemoryWord {
                address,
                value: self.run.cpu.read(address, width),
                width,
                label: self.program.label_at(address).cloned(),
                pushed_by: frame.map(|frame| self.program.place(frame.waits_at())),
                is_of_interrupt: frame.is_some_and(|frame| frame.is_interrupt),
            }
        };
        Reply::Memory((0..count.min(MAX_ROWS)).map(word).collect())
    }

    pub fn stack(self, words: u32) -> Reply {
        let top = self.run.cpu.register(Reg::SP);
        match if top > MEMORY_SIZE || top == 0 { top.wrapping_neg() } else { MEMORY_SIZE - top } / 4 {
            0 => Reply::EmptyStack,
            depth => self.memory(top, words.min(depth), Width::Word),
        }
    }

    pub fn backtrace(self) -> Reply {
        let frames = self.run.frames();
        let addresses = std::iter::once(self.run.cpu.pc()).chain(frames.iter().rev().map(|frame| frame.waits_at()));
        let call =
            |(up, address)| Call { routine: self.routine(frames.len() - up), place: self.program.place(address) };
        let calls: Vec<_> = addresses.enumerate().take(MAX_FRAMES).map(call).collect();
        Reply::Backtrace { more: frames.len() + 1 - calls.len(), calls }
    }

    pub fn print(self, name: &str) -> Result<Reply, CommandError> {
        let value = match self.subject(name)? {
            variable @ Expression::Variable(_, ty) => self.value_of(variable.address(self.run), ty),
            other => Printed::Word(other.value(self.run)),
        };
        Ok(Reply::Value { name: name.to_owned(), value })
    }

    fn value_of(self, address: u32, ty: Type) -> Printed {
        let cpu = &self.run.cpu;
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

    pub fn list(self) -> Result<Reply, CommandError> {
        let here = self.program.present_line(self.run).ok_or(CommandError::NoLine)?;
        let around = (here.0.saturating_sub(LISTED_LINES)..=here.0.saturating_add(LISTED_LINES)).map(Line);
        let listed = |line| Some(ListedLine { line, text: self.program.line_text(line)?, is_present: line == here });
        Ok(Reply::Lines(around.filter_map(listed).collect()))
    }
}
