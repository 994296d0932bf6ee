//! The debugger's commands, and the words for them.

use std::str::FromStr;

use ppjc_ir::Line;

use super::stops::StopId;

pub const HELP: &str = "\
break, b PLACE        stop at a label or function, a line (12), or an address (0x1C)
watch, w WHAT         stop when a register, a global, a label's word or an address changes
delete, d [N]         remove stop N, or all;  info, i  lists them
step, s [N]           one line, into calls;  stepi, si [N]  one instruction
next, n [N]           one line, over calls
finish, f             until this subroutine returns
continue, c           until a stop or the end; Ctrl-C interrupts
back, rs [N]          one line backwards;  backi, rsi [N]  one instruction
reverse, rc           backwards to the last breakpoint;  restart  to the beginning
registers, r          the registers, flags and cycles
memory, x WHERE [N]   N words from a label, a register's value, or an address in hex
stack [N]             N words from the top of the stack
backtrace, bt         the calls that have not returned
print, p NAME         a register, a label's word, or a ppjC variable (locals need -O0)
list, l               the lines around this one
quit, q               an empty line repeats the last command on a terminal";

/// Places are in the user's words: a name, a register, a line or an address, as the help says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    Help,
    Break(String),
    Watch(String),
    /// One stop, or all.
    Delete(Option<StopId>),
    ListStops,
    Step(Stride, u32),
    /// A step that does not enter calls.
    Next(u32),
    Finish,
    Continue,
    Back(Stride, u32),
    /// Back to the last breakpoint.
    Reverse,
    Restart,
    Registers,
    Memory {
        place: String,
        words: u32,
    },
    Stack {
        words: u32,
    },
    Backtrace,
    Print(String),
    List,
}

/// How far one step goes. In assembly a line is an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    Line,
    Instruction,
}

/// A command has failed, and the session goes on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CommandError {
    #[error("cannot make out `{0}`; `help` lists the commands")]
    Unknown(String),
    #[error("`{0}` is not a count")]
    NoCount(String),
    #[error("there is no such stop")]
    NoSuchStop,
    #[error("no subroutine is running")]
    NoSubroutine,
    #[error("the program has ended; `back` or `restart` goes back into it")]
    Ended,
    #[error("address {0:X} is outside memory")]
    OutsideMemory(u32),
    #[error("there is no code from line {0} on")]
    NoCodeFrom(Line),
    #[error("`{0}` is no known name and no address in hex")]
    UnknownLabel(String),
    #[error("`{0}` is no known name and no address in hex; locals and inlined functions need -O0")]
    UnknownName(String),
    #[error("this instruction has no line")]
    NoLine,
}

impl FromStr for Command {
    type Err = CommandError;

    fn from_str(line: &str) -> Result<Command, CommandError> {
        let words: Vec<_> = line.split_whitespace().collect();
        let (&name, arguments) = words.split_first().unwrap_or((&"", &[]));
        let count = |index: usize, default: u32| match arguments.get(index) {
            Some(&text) => text.parse().map_err(|_| CommandError::NoCount(text.to_owned())),
            None => Ok(default),
        };
        Ok(match (name, arguments) {
            ("help" | "h" | "?", _) => Command::Help,
            ("break" | "b", &[place] | &["line", place]) => Command::Break(place.to_owned()),
            ("watch" | "w", &[what]) => Command::Watch(what.to_owned()),
            ("delete" | "d", [] | [_]) => Command::Delete(Some(count(0, 0)?).filter(|&number| number != 0).map(StopId)),
            ("registers" | "regs" | "r", []) | ("info" | "i", ["registers" | "r"]) => Command::Registers,
            ("info" | "i", _) => Command::ListStops,
            ("step" | "s", [] | [_]) => Command::Step(Stride::Line, count(0, 1)?),
            ("stepi" | "si", [] | [_]) => Command::Step(Stride::Instruction, count(0, 1)?),
            ("next" | "n", [] | [_]) => Command::Next(count(0, 1)?),
            ("finish" | "f", []) => Command::Finish,
            ("continue" | "c" | "run", []) => Command::Continue,
            ("back" | "rs" | "reverse-step", [] | [_]) => Command::Back(Stride::Line, count(0, 1)?),
            ("backi" | "rsi", [] | [_]) => Command::Back(Stride::Instruction, count(0, 1)?),
            ("reverse" | "rc" | "reverse-continue", []) => Command::Reverse,
            ("restart", []) => Command::Restart,
            ("memory" | "mem" | "x", &[place] | &[place, _]) => {
                Command::Memory { place: place.to_owned(), words: count(1, 4)? }
            }
            ("stack", [] | [_]) => Command::Stack { words: count(0, 8)? },
            ("backtrace" | "bt" | "where", []) => Command::Backtrace,
            ("print" | "p", &[name]) => Command::Print(name.to_owned()),
            ("list" | "l", []) => Command::List,
            _ => return Err(CommandError::Unknown(words.join(" "))),
        })
    }
}
