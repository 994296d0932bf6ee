//! The debugger's commands, and the words for them.

use std::str::FromStr;

use frisc_sim::isa::Width;
use ppjc_ir::Line;

use super::stops::StopId;

pub const HELP: &str = "\
break, b PLACE        stop at a label or function, a line (12), or an address (0x1C)
  ... if CONDITION    only when that holds, as in `break LOOP if R1 == 5 && [X] < 0`
watch, w WHAT         stop when its value changes
delete, d [N]         remove stop N, or all;  info, i  lists them
step, s [N]           one line, into calls;  stepi, si [N]  one instruction
next, n [N]           one line, over calls
finish, f             until this subroutine returns
continue, c           until a stop or the end; Ctrl-C interrupts
back, rs [N]          one line backwards;  backi, rsi [N]  one instruction
reverse, rc           backwards to a breakpoint or a watch;  restart  to the beginning
who WHAT              back to the instruction that last wrote a register or an address
goto N                to the moment at which N instructions have run
registers, r          the registers, flags and cycles
memory, x WHERE [N]   N words from an address, such as SP+4, DATA or 0x1C;  also  bytes  and  halves
devices               the devices, with their registers
stack [N]             N words from the top of the stack
backtrace, bt         the calls that have not returned
print, p WHAT         a register, a flag, a label's word, an EQU, [ADDRESS], byte[ADDRESS], half[ADDRESS],
                      a ppjC variable (locals need -O0), or these with + - * & and comparisons
set WHAT = VALUE      changes it; going back undoes that
list, l               the lines around this one
quit, q               an empty line repeats the last command on a terminal";

/// A command of the debugger. A place is kept as the user typed it: a line or an expression, as the help says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    Help,
    Break {
        place: String,
        condition: Option<String>,
    },
    Watch(String),
    /// Deletes one breakpoint or watch, or all of them.
    Delete(Option<StopId>),
    ListStops,
    Step(Stride, u32),
    /// A step that does not enter calls.
    Next(u32),
    Finish,
    Continue,
    Back(Stride, u32),
    /// Runs backwards to the last breakpoint, or to the last change of a watch.
    Reverse,
    Restart,
    Registers,
    Memory {
        place: String,
        count: u32,
        width: Width,
    },
    Stack {
        words: u32,
    },
    Backtrace,
    Print(String),
    List,
    Set {
        target: String,
        value: String,
    },
    Devices,
    /// Goes back to the instruction that last wrote a register or a place in memory.
    Who(String),
    /// Goes to the moment at which this many instructions have run.
    GoTo(u64),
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
    #[error("`{0}` is no known name and no number; locals and inlined functions need -O0")]
    UnknownName(String),
    #[error("this instruction has no line")]
    NoLine,
    #[error("expected {what}, found {found}")]
    Expected { what: &'static str, found: String },
    #[error("`{0}` is no 32-bit number in that base")]
    NoNumber(String),
    #[error("an expression has at most {0} characters")]
    TooLong(usize),
    #[error("`{0}` never changes; a label is an address here, and `[LABEL]` is the word there")]
    NeverChanges(String),
    #[error("`{0}` is no register, flag, variable or place in memory; write `set WHAT = VALUE`")]
    CannotSet(String),
    #[error("`{0}` is no known name and no number; hex takes `0x`")]
    UnknownSymbol(String),
    #[error("nothing has written `{0}` so far")]
    NeverWritten(String),
    #[error("`{0}` is no register, flag or place in memory; `back` goes to the last instruction")]
    NoPlace(String),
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
        let rest = arguments.join(" ");
        Ok(match (name, arguments) {
            ("help" | "h" | "?", _) => Command::Help,
            ("break" | "b", [_, ..]) => match rest.split_once(" if ") {
                Some((place, condition)) => {
                    Command::Break { place: place.to_owned(), condition: Some(condition.to_owned()) }
                }
                None => Command::Break { place: rest, condition: None },
            },
            ("watch" | "w", [_, ..]) => Command::Watch(rest),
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
            ("who", [_, ..]) => Command::Who(rest),
            ("goto", [time]) => Command::GoTo(time.parse().map_err(|_| CommandError::NoCount(rest))?),
            ("restart", []) => Command::Restart,
            ("memory" | "mem" | "x" | "words", [_, ..]) => memory(arguments, Width::Word),
            ("halves" | "memory/h" | "x/h", [_, ..]) => memory(arguments, Width::Half),
            ("bytes" | "memory/b" | "x/b", [_, ..]) => memory(arguments, Width::Byte),
            ("devices", []) => Command::Devices,
            ("set", _) if let Some((target, value)) = rest.split_once('=').or(rest.split_once(' ')) => {
                Command::Set { target: target.trim().to_owned(), value: value.trim().to_owned() }
            }
            ("stack", [] | [_]) => Command::Stack { words: count(0, 8)? },
            ("backtrace" | "bt" | "where", []) => Command::Backtrace,
            ("print" | "p", [_, ..]) => Command::Print(rest),
            ("list" | "l", []) => Command::List,
            _ => return Err(CommandError::Unknown(words.join(" "))),
        })
    }
}

/// Reads the arguments of a command that shows memory. A last number is the count, unless the place would be unfinished
/// without it.
fn memory(arguments: &[&str], width: Width) -> Command {
    let is_unfinished = |word: &str| {
        word.ends_with(['+', '-', '*', '&'])
            || word == "line"
            || word.contains('%') && word.ends_with(char::is_alphabetic)
    };
    match arguments {
        [place @ .., last]
            if let Ok(count) = last.parse()
                && place.last().is_some_and(|word| !is_unfinished(word)) =>
        {
            Command::Memory { place: place.join(" "), count, width }
        }
        _ => Command::Memory { place: arguments.join(" "), count: 4, width },
    }
}
