//! What the debugger answers, as data and as text.

use std::fmt::{self, Display, Formatter};

use frisc_sim::devices::DeviceState;
use frisc_sim::isa::Width;
use ppjc_ir::Line;
use ppjc_render::visible;

use super::command::HELP;
use super::stops::StopInfo;
use crate::dump::Registers;
use crate::outcome::Ending;
use crate::rows::OutputRow;
use crate::source_map::{CodePlace, SourceLine};
use crate::words::show_word;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reply {
    Help,
    /// All the breakpoints and watches, or the one that has just been made.
    Stops(Vec<StopInfo>),
    /// The number of breakpoints and watches that were deleted.
    Deleted(usize),
    /// The run has stopped. If there are no reasons, it went as far as it was told to.
    Stopped {
        outputs: Vec<OutputRow>,
        reasons: Vec<Reason>,
        position: Position,
    },
    Registers(Registers),
    Memory(Vec<MemoryWord>),
    EmptyStack,
    Devices(Vec<DeviceState>),
    /// The innermost calls, and how many more there are.
    Backtrace {
        calls: Vec<Call>,
        more: usize,
    },
    Value {
        name: String,
        value: Printed,
    },
    Lines(Vec<ListedLine>),
}

impl Display for Reply {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let rows: Vec<String> = match self {
            Reply::Help => return out.write_str(HELP),
            Reply::Stops(stops) if stops.is_empty() => return out.write_str("no stops"),
            Reply::Deleted(count) => return write!(out, "deleted {count}"),
            Reply::Registers(registers) => return registers.fmt(out),
            Reply::EmptyStack => return out.write_str("the stack is empty"),
            Reply::Value { name, value } => return write!(out, "{} = {value}", visible(name)),
            Reply::Stops(stops) => texts(stops).collect(),
            Reply::Stopped { reasons, position, .. } => texts(reasons).chain([position.to_string()]).collect(),
            Reply::Memory(words) => texts(words).collect(),
            Reply::Backtrace { calls, more } => {
                let calls = calls.iter().enumerate().map(|(up, call)| format!("#{up} {} {}", call.routine, call.place));
                calls.chain((*more > 0).then(|| format!("and {more} more"))).collect()
            }
            Reply::Devices(devices) if devices.is_empty() => return out.write_str("no devices"),
            Reply::Devices(devices) => devices.iter().map(device_row).collect(),
            Reply::Lines(lines) => texts(lines).collect(),
        };
        out.write_str(&rows.join("\n"))
    }
}

fn texts(items: &[impl Display]) -> impl Iterator<Item = String> {
    items.iter().map(|item| item.to_string().trim_end().to_owned())
}

/// Describes a device by its address, its kind, its registers and its state.
fn device_row(device: &DeviceState) -> String {
    let registers: String = device.registers.iter().map(|word| format!(" {word:08X}")).collect();
    format!("{:08X}  {:<13}{registers}  {device}", device.address, device.kind).trim_end().to_owned()
}

/// Why a run stopped early.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Reason {
    Breakpoint(StopInfo),
    Changed {
        watch: StopInfo,
        old: u32,
        new: u32,
    },
    Interrupted,
    /// The run has come to a mistake, whose warning comes with the reply.
    Mistake,
    ManyOutputs,
    /// The next instruction is the one that last wrote a place, and gave it this value.
    Writes {
        what: String,
        value: u32,
    },
}

impl Display for Reason {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Reason::Breakpoint(stop) => stop.fmt(out),
            Reason::Changed { watch, old, new } => write!(out, "{watch}: {} -> {}", show_word(*old), show_word(*new)),
            Reason::Writes { what, value } => write!(out, "this wrote {} = {}", visible(what), show_word(*value)),
            Reason::Interrupted => out.write_str("interrupted"),
            Reason::Mistake => out.write_str("stopped at a likely mistake"),
            Reason::ManyOutputs => out.write_str("stopped to show the outputs so far"),
        }
    }
}

/// Where the run stands: the next instruction, or the last.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Position {
    pub address: u32,
    pub instruction: String,
    pub line: Option<Line>,
    /// The source line, which is known only in a program that ppjc compiled.
    pub source: Option<SourceLine>,
    pub ending: Option<Ending>,
}

impl Display for Position {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if let Some(source) = &self.source {
            writeln!(out, "{source}")?;
        }
        write!(out, "=> {:08X}  {}", self.address, self.instruction)?;
        if let (Some(line), None) = (self.line, &self.source) {
            write!(out, "  ; line {line}")?;
        }
        match self.ending {
            None => Ok(()),
            Some(Ending::Halted { cycles, result }) => {
                write!(out, "\nhalted after {cycles} cycles, with R6 = {result}")
            }
            Some(Ending::Failed(fault)) => write!(out, "\nfault: {fault}"),
            Some(Ending::FailedOnArm(fault)) => write!(out, "\nfault: {fault}"),
            Some(Ending::Faulted(fault)) => write!(out, "\nfault: {}", fault.kind),
        }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MemoryWord {
    pub address: u32,
    pub value: u32,
    pub width: Width,
    pub label: Option<String>,
    /// The call whose return address is here, or the instruction that an interrupt came before.
    pub pushed_by: Option<CodePlace>,
    pub is_of_interrupt: bool,
}

impl Display for MemoryWord {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let digits = format!("{:0digits$X}", self.value, digits = 2 * self.width as usize);
        write!(out, "{:08X}  {digits:>8}  {:>11}  ", self.address, self.value as i32)?;
        if self.width == Width::Byte
            && let letter @ ' '..='~' = char::from(self.value as u8)
        {
            write!(out, "'{letter}'  ")?;
        }
        out.write_str(&self.remark())
    }
}

impl MemoryWord {
    /// A remark on the word: the call whose return address it is, or else its label.
    pub fn remark(&self) -> String {
        match self.pushed_by {
            Some(call) if self.is_of_interrupt => format!("return address of the interrupt {call}"),
            Some(call) => format!("return address of the call {call}"),
            None => self.label.clone().unwrap_or_default(),
        }
    }
}

/// A routine that has not returned, and where it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    pub routine: String,
    pub place: CodePlace,
}

/// The value of a name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Printed {
    /// The value of a register or of a word in memory.
    Word(u32),
    Scalar(i32),
    Array(Vec<i32>),
    /// An array parameter: the address of the array.
    Reference(u32),
}

impl Display for Printed {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Printed::Word(word) => out.write_str(&show_word(*word)),
            Printed::Scalar(number) => number.fmt(out),
            Printed::Array(elements) => write!(out, "{{{}}}", texts(elements).collect::<Vec<_>>().join(", ")),
            Printed::Reference(address) => write!(out, "the array at {address:X}"),
        }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ListedLine {
    pub line: Line,
    pub text: String,
    pub is_present: bool,
}

impl Display for ListedLine {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{} {:>4}  {}", if self.is_present { "=>" } else { "  " }, self.line, self.text)
    }
}
