//! The debugger itself: a timeline, the stops on it, and the commands that move along it.

use frisc_sim::Cpu;
use frisc_sim::inspect::Tracked;
use ppjc_driver::{Message, Warned};
use ppjc_ir::Line;
use ppjc_render::visible;

use super::command::{Command, CommandError, Stride};
use super::places::Moment;
use super::reply::{Position, Reason, Reply};
use super::stops::{Stop, StopId, StopInfo, Trigger};
use crate::ending::Ended;
use crate::mistakes::Linter;
use crate::program::Program;
use crate::timeline::Timeline;

/// Instructions between two questions whether to stop.
const SLICE: u64 = 1 << 12;

pub struct Debugger<'a> {
    program: &'a Program<'a>,
    timeline: Timeline,
    stops: Vec<Stop>,
    stops_made: u32,
    linter: Linter<'a>,
    /// The linter must see each instruction once, though the run may go back over it.
    examined: u64,
    /// What it has found during the present command.
    mistakes: Vec<Message>,
}

/// A step by lines ends where this changes.
#[derive(Clone, Copy, PartialEq)]
struct Spot {
    line: Option<Line>,
    depth: usize,
}

/// What a step does with a call.
#[derive(Clone, Copy, PartialEq)]
enum Calls {
    Enter,
    Skip,
}

impl<'a> Debugger<'a> {
    /// Stands before the first instruction.
    pub fn new(program: &'a Program<'a>, max_cycles: Option<u64>) -> Debugger<'a> {
        Debugger {
            program,
            timeline: Timeline::new(Cpu::new(program.image), max_cycles),
            stops: Vec::new(),
            stops_made: 0,
            linter: Linter::new(program),
            examined: 0,
            mistakes: Vec::new(),
        }
    }

    pub fn cpu(&self) -> &Cpu {
        &self.timeline.now.cpu
    }

    pub fn position(&self) -> Position {
        self.now().position(self.timeline.end)
    }

    /// The run, if it stands at its end.
    pub fn into_ended(self) -> Option<Ended> {
        let end = self.timeline.end?;
        Some(Ended::new(self.program, self.timeline.now.cpu, end.err()))
    }

    /// The warnings are the mistakes that the run has come to. `should_stop` is asked now and then while it goes on.
    pub fn execute(
        &mut self,
        command: &Command,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Warned<Reply>, CommandError> {
        let reply = match *command {
            Command::Help => Reply::Help,
            Command::Break(ref place) => {
                let addresses = self.now().code_addresses(place)?;
                self.add_stop(format!("breakpoint {}", self.program.place(addresses[0])), Trigger::Break(addresses))
            }
            Command::Watch(ref what) => {
                self.add_stop(format!("watch on {}", visible(what)), Trigger::Watch(self.now().watched(what)?))
            }
            Command::Delete(id) => self.delete(id)?,
            Command::ListStops => Reply::Stops(self.stops.iter().map(|stop| stop.info.clone()).collect()),
            Command::Step(stride, count) => self.step(stride, Calls::Enter, count, should_stop)?,
            Command::Next(count) => self.step(Stride::Line, Calls::Skip, count, should_stop)?,
            Command::Finish => match self.timeline.now.frames().len() {
                0 => return Err(CommandError::NoSubroutine),
                depth => self.run_until(|run| run.frames().len() < depth, should_stop)?,
            },
            Command::Continue => self.run_until(|_| false, should_stop)?,
            Command::Back(stride, count) => self.back(stride, count),
            Command::Reverse => self.reverse(),
            Command::Restart => {
                self.timeline.go_to(0);
                self.stopped(Vec::new())
            }
            Command::Registers => self.now().registers(),
            Command::Memory { ref place, words } => self.now().memory(self.now().data_address(place)?, words),
            Command::Stack { words } => self.now().stack(words),
            Command::Backtrace => self.now().backtrace(),
            Command::Print(ref name) => self.now().print(name)?,
            Command::List => self.now().list()?,
        };
        Ok(Warned { value: reply, warnings: std::mem::take(&mut self.mistakes) })
    }

    fn now(&self) -> Moment<'_> {
        Moment { program: self.program, run: &self.timeline.now }
    }

    fn stopped(&self, reasons: Vec<Reason>) -> Reply {
        Reply::Stopped { reasons, position: self.position() }
    }

    fn add_stop(&mut self, description: String, trigger: Trigger) -> Reply {
        self.stops_made += 1;
        let info = StopInfo { id: StopId(self.stops_made), description };
        self.stops.push(Stop { info: info.clone(), trigger });
        Reply::Stops(vec![info])
    }

    fn delete(&mut self, id: Option<StopId>) -> Result<Reply, CommandError> {
        match self.stops.extract_if(.., |stop| id.is_none_or(|id| stop.info.id == id)).count() {
            0 => Err(CommandError::NoSuchStop),
            count => Ok(Reply::Deleted(count)),
        }
    }

    fn goes_by_instruction(&self, stride: Stride) -> bool {
        stride == Stride::Instruction || self.program.compiled.is_none()
    }

    fn step(
        &mut self,
        stride: Stride,
        calls: Calls,
        mut count: u32,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Reply, CommandError> {
        let (program, by_instruction, now) = (self.program, self.goes_by_instruction(stride), &self.timeline.now);
        let mut from = Spot { line: program.present_line(now), depth: now.frames().len() };
        let is_done = |run: &Tracked| {
            let here = Spot { line: program.line_at(run.cpu.pc()), depth: run.frames().len() };
            let is_new = by_instruction || (here.line.is_some() && here != from);
            // Stepping over the start-up code would be stepping over the whole program.
            let is_in_start_up = from.line.is_none() && !by_instruction;
            if is_new && (calls == Calls::Enter || here.depth <= from.depth || is_in_start_up) {
                (from, count) = (here, count.saturating_sub(1));
            }
            count == 0
        };
        self.run_until(is_done, should_stop)
    }

    fn back(&mut self, stride: Stride, count: u32) -> Reply {
        let program = self.program;
        if self.goes_by_instruction(stride) {
            self.timeline.go_to(self.timeline.time().saturating_sub(count.into()));
        } else {
            for _ in 0..u64::from(count).min(self.timeline.time()) {
                self.timeline.back_to_change(|run| program.present_line(run));
            }
        }
        self.stopped(Vec::new())
    }

    fn reverse(&mut self) -> Reply {
        let breaks = |run: &Tracked| self.stops.iter().any(|stop| stop.breaks_at(&run.cpu));
        self.timeline.back_to_change(|run| breaks(run).then_some(run.cpu.instructions()));
        self.stopped(Vec::new())
    }

    /// Runs at least one instruction, and then until `is_done`, a stop, or the end.
    fn run_until(
        &mut self,
        mut is_done: impl FnMut(&Tracked) -> bool,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Reply, CommandError> {
        if self.timeline.end.is_some() {
            return Err(CommandError::Ended);
        }
        let watched: Vec<u32> = self.stops.iter().map(|stop| stop.watched_value(self.cpu())).collect();
        let mut reasons = Vec::new();
        while reasons.is_empty() {
            if self.timeline.time() == self.examined {
                self.examined += 1;
                self.mistakes.extend(self.linter.before_step(&self.timeline.now));
            }
            self.timeline.forward();
            let (run, has_ended) = (&self.timeline.now, self.timeline.end.is_some());
            for (stop, &old) in self.stops.iter().zip(&watched) {
                let new = stop.watched_value(&run.cpu);
                if new != old {
                    reasons.push(Reason::Changed { watch: stop.info.clone(), old, new });
                } else if !has_ended && stop.breaks_at(&run.cpu) {
                    reasons.push(Reason::Breakpoint(stop.info.clone()));
                }
            }
            if self.timeline.time().is_multiple_of(SLICE) && should_stop() {
                reasons.push(Reason::Interrupted);
            } else if has_ended || is_done(run) {
                break;
            }
        }
        Ok(self.stopped(reasons))
    }
}
