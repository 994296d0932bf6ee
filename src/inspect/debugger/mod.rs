//! `--debug`: a prompt on a terminal, or a script of the same commands on stdin.

mod places;
mod views;

use std::io::{BufRead, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use frisc_sim::inspect::{MistakeFinder, Tracked};
use frisc_sim::{Cpu, Fault};
use places::Watched;
use rustyline::error::ReadlineError;

use super::mistakes;
use super::program::Program;
use super::timeline::Timeline;
use super::trace::value;
use crate::failure::{Failure, Outcome};
use crate::io::output;
use crate::io::report::Reporter;

const HELP: &str = "\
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

enum Stop {
    Break(Vec<u32>),
    Watch(Watched),
}

impl Stop {
    fn breaks_at(&self, cpu: &Cpu) -> bool {
        matches!(self, Stop::Break(addresses) if addresses.contains(&cpu.pc()))
    }
}

/// A command fails with a message, and the session goes on.
type Reply = Result<String, String>;

struct Debugger<'a> {
    program: &'a Program<'a>,
    report: &'a Reporter,
    timeline: Timeline,
    /// Each with its number and its description.
    stops: Vec<(usize, String, Stop)>,
    stops_made: usize,
    finder: MistakeFinder<'a>,
    /// The finder must see each instruction once, though the run may go back over it.
    examined: u64,
    interrupted: Arc<AtomicBool>,
    timeout: Option<Duration>,
}

/// Gives the processor as the session left it, and how its run ended if it did.
pub fn run(
    program: &Program,
    max_cycles: Option<u64>,
    timeout: Option<Duration>,
    report: &Reporter,
) -> Outcome<(Cpu, Option<Result<(), Fault>>)> {
    let (timeline, finder) = (Timeline::new(Cpu::new(program.image), max_cycles), MistakeFinder::new(program.image));
    let mut debugger = Debugger {
        program,
        report,
        timeline,
        stops: Vec::new(),
        stops_made: 0,
        finder,
        examined: 0,
        interrupted: Arc::default(),
        timeout,
    };
    let failed = |error: &dyn std::fmt::Display| Failure::Usage(format!("cannot read a command: {error}"));
    let mut editor = std::io::stdin()
        .is_terminal()
        .then(rustyline::DefaultEditor::new)
        .transpose()
        .map_err(|error| failed(&error))?;
    if editor.is_some() {
        signal_hook::flag::register(signal_hook::consts::SIGINT, debugger.interrupted.clone())
            .map_err(|error| failed(&error))?;
        output::print("`help` lists the commands.\n")?;
    }
    output::print(debugger.position() + "\n")?;

    // The editor takes the lock on stdin itself.
    let (mut script, mut last) = (std::io::BufReader::new(std::io::stdin()).split(b'\n'), String::new());
    loop {
        let line = match &mut editor {
            Some(editor) => match editor.readline("(frisc) ") {
                Ok(line) if line.trim().is_empty() => last.clone(),
                Ok(line) => {
                    _ = editor.add_history_entry(&line);
                    line
                }
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => break,
                Err(error) => return Err(failed(&error)),
            },
            None => match script.next() {
                Some(line) => crate::io::input::decode(line.map_err(|error| failed(&error))?),
                None => break,
            },
        };
        let words: Vec<_> = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        match words[..] {
            [] => continue,
            ["quit" | "q" | "exit"] => break,
            [command, ref arguments @ ..] => match debugger.command(command, arguments) {
                Ok(text) => output::print(text + "\n")?,
                Err(message) => report.error(message),
            },
        }
        last = line;
    }
    Ok((debugger.timeline.now.cpu, debugger.timeline.end))
}

impl Debugger<'_> {
    fn command(&mut self, command: &str, arguments: &[&str]) -> Reply {
        let count = |text: Option<&&str>, default| {
            text.map_or(Ok(default), |text| text.parse::<u32>().map_err(|_| format!("`{text}` is not a count")))
        };
        match (command, arguments) {
            ("help" | "h" | "?", _) => Ok(HELP.to_owned()),
            ("break" | "b", [place] | ["line", place]) => {
                let addresses = self.code_addresses(place)?;
                Ok(self.add_stop(format!("breakpoint {}", self.program.place(addresses[0])), Stop::Break(addresses)))
            }
            ("watch" | "w", [what]) => {
                let watched = self.watched(what)?;
                Ok(self.add_stop(format!("watch on {what}"), Stop::Watch(watched)))
            }
            ("delete" | "d", [] | [_]) => {
                let (number, before) = (count(arguments.first(), 0)? as usize, self.stops.len());
                self.stops.retain(|stop| number != 0 && stop.0 != number);
                if self.stops.len() < before {
                    Ok(format!("deleted {}", before - self.stops.len()))
                } else {
                    Err("there is no such stop".to_owned())
                }
            }
            ("registers" | "regs" | "r", []) | ("info" | "i", ["registers" | "r"]) => Ok(self.registers()),
            ("info" | "i", _) if self.stops.is_empty() => Ok("no stops".to_owned()),
            ("info" | "i", _) => Ok(self
                .stops
                .iter()
                .map(|(number, text, _)| format!("{number}: {text}"))
                .collect::<Vec<_>>()
                .join("\n")),
            ("step" | "s" | "next" | "n" | "stepi" | "si", [] | [_]) => {
                self.step(command, count(arguments.first(), 1)?)
            }
            ("finish" | "f", []) => match self.timeline.now.frames().len() {
                0 => Err("no subroutine is running".to_owned()),
                depth => self.run_until(|run| run.frames().len() < depth),
            },
            ("continue" | "c" | "run", []) => self.run_until(|_| false),
            ("back" | "rs" | "reverse-step" | "backi" | "rsi", [] | [_]) => {
                self.back(command.ends_with('i'), count(arguments.first(), 1)?)
            }
            ("reverse" | "rc" | "reverse-continue", []) => {
                let stops = &self.stops;
                self.timeline.back_to_change(|run| {
                    stops.iter().any(|stop| stop.2.breaks_at(&run.cpu)).then_some(run.cpu.instructions())
                });
                Ok(self.position())
            }
            ("restart", []) => self.back(true, u32::MAX),
            ("memory" | "mem" | "x", [place] | [place, _]) => {
                Ok(self.memory(self.data_address(place)?, count(arguments.get(1), 4)?))
            }
            ("stack", [] | [_]) => Ok(self.stack(count(arguments.first(), 8)?)),
            ("backtrace" | "bt" | "where", []) => Ok(self.backtrace()),
            ("print" | "p", [name]) => self.print(name),
            ("list" | "l", []) => self.list(),
            _ => Err(format!(
                "cannot make out `{}`; `help` lists the commands",
                [&[command], arguments].concat().join(" ")
            )),
        }
    }

    fn add_stop(&mut self, description: String, stop: Stop) -> String {
        self.stops_made += 1;
        self.stops.push((self.stops_made, description.clone(), stop));
        format!("{}: {description}", self.stops_made)
    }

    /// In assembly a line is an instruction.
    fn step(&mut self, command: &str, mut count: u32) -> Reply {
        let (program, by_instruction, over_calls) =
            (self.program, command.ends_with('i') || self.program.compiled.is_none(), command.starts_with('n'));
        let mut from = (program.present_line(&self.timeline.now), self.timeline.now.frames().len());
        self.run_until(|run| {
            let here = (program.line_at(run.cpu.pc()), run.frames().len());
            let is_new = by_instruction || (here.0.is_some() && here != from);
            // Stepping over the start-up code would be stepping over the whole program.
            if is_new && (!over_calls || here.1 <= from.1 || (from.0.is_none() && !by_instruction)) {
                (from, count) = (here, count.saturating_sub(1));
            }
            count == 0
        })
    }

    fn back(&mut self, by_instruction: bool, count: u32) -> Reply {
        let program = self.program;
        if by_instruction || program.compiled.is_none() {
            self.timeline.go_to(if count == u32::MAX { 0 } else { self.timeline.time().saturating_sub(count.into()) });
        } else {
            for _ in 0..u64::from(count).min(self.timeline.time()) {
                self.timeline.back_to_change(|run| program.present_line(run));
            }
        }
        Ok(self.position())
    }

    /// Runs at least one instruction, and then until `is_done`, a stop, or the end.
    fn run_until(&mut self, mut is_done: impl FnMut(&Tracked) -> bool) -> Reply {
        if self.timeline.end.is_some() {
            return Err("the program has ended; `back` or `restart` goes back into it".to_owned());
        }
        let started = Instant::now();
        self.interrupted.store(false, Relaxed);
        let mut reasons = Vec::new();
        let read = |stop: &Stop, cpu: &Cpu| if let Stop::Watch(watched) = stop { watched.read(cpu) } else { 0 };
        let watched: Vec<u32> = self.stops.iter().map(|stop| read(&stop.2, &self.timeline.now.cpu)).collect();
        while reasons.is_empty() {
            if self.timeline.time() == self.examined {
                self.examined += 1;
                self.finder
                    .before_step(&self.timeline.now)
                    .into_iter()
                    .for_each(|found| mistakes::warn(self.program, &self.timeline.now.cpu, found, self.report));
            }
            self.timeline.forward();
            let run = &self.timeline.now;
            for ((number, description, stop), &old) in self.stops.iter().zip(&watched) {
                match read(stop, &run.cpu) {
                    new if new != old => {
                        reasons.push(format!("{number}: {description}: {} -> {}", value(old), value(new)))
                    }
                    _ if self.timeline.end.is_none() && stop.breaks_at(&run.cpu) => {
                        reasons.push(format!("{number}: {description}"))
                    }
                    _ => {}
                }
            }
            if self.interrupted.load(Relaxed)
                || (self.timeline.time().is_multiple_of(1 << 16)
                    && self.timeout.is_some_and(|timeout| started.elapsed() > timeout))
            {
                reasons.push("interrupted".to_owned());
            } else if self.timeline.end.is_some() || is_done(run) {
                break;
            }
        }
        reasons.push(self.position());
        Ok(reasons.join("\n"))
    }
}
