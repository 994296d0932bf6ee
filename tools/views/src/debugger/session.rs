//! The debugger itself: a timeline, the stops on it, and the commands that move along it.

use std::cell::RefCell;

use ppjc_driver::{Message, Warned};
use ppjc_ir::Line;
use ppjc_render::visible;
use smallvec::SmallVec;

use super::command::{Command, CommandError, Stride};
use super::mistakes::KnownMistakes;
use super::places::Moment;
use super::reply::{Position, Reason, Reply};
use super::stops::{Stop, StopId, StopInfo, Trigger};
use crate::dump::Registers;
use crate::ending::Ended;
use crate::flow::Place;
use crate::processor::{Edit, Notation, Processor, Run};
use crate::program::Program;
use crate::rows::OutputRow;
use crate::run::MAX_REPLAYED;
use crate::timeline::Timeline;

/// How many instructions run between two calls of `should_stop`.
const SLICE: u64 = 1 << 12;
/// How many instructions run between two calls of `should_stop` in the fast loop.
const FAST_SLICE: u64 = 1 << 21;
/// A run stops to show its outputs when it has this many.
const MAX_OUTPUTS: usize = 1 << 16;

pub struct Debugger<'a, P: Processor = frisc_sim::Cpu> {
    pub(crate) program: &'a Program<'a, P>,
    pub(crate) timeline: Timeline<P>,
    stops: Vec<Stop>,
    stops_made: u32,
    mistakes: KnownMistakes<P>,
    /// Whether the run has yet to look at its first instruction.
    is_fresh: bool,
    max_cycles: Option<u64>,
    /// After this many instructions, a `continue` that has no breakpoints or watches looks for no more mistakes, and
    /// goes at full speed.
    pub patience: u64,
    /// The warnings and notes of the present command.
    messages: RefCell<Vec<Message>>,
}

/// Where the run is in the source. A step by lines ends where this changes.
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

impl<'a, P: Processor> Debugger<'a, P> {
    /// Makes a debugger that stands before the first instruction.
    pub fn new(program: &'a Program<'a, P>, max_cycles: Option<u64>) -> Debugger<'a, P> {
        let mut timeline = Timeline::new(program.start(), max_cycles);
        let mistakes = KnownMistakes::up_to_now(program, &mut timeline);
        let (stops, messages) = Default::default();
        Debugger {
            program,
            timeline,
            stops,
            stops_made: 0,
            mistakes,
            is_fresh: true,
            max_cycles,
            patience: MAX_REPLAYED,
            messages,
        }
    }

    pub fn cpu(&self) -> &P {
        self.timeline.now.cpu()
    }

    /// A typed line up to the `#` that starts a comment. In ARM's assembly, a `#` before a number does not.
    pub fn without_comment<'l>(&self, line: &'l str) -> &'l str {
        let marks_a_number = |rest: &str| {
            P::FACTS.notation == Notation::Gnu && rest.starts_with(|next: char| next.is_ascii_digit() || next == '-')
        };
        let comment = line.match_indices('#').map(|(at, _)| at).find(|&at| !marks_a_number(&line[at + 1..]));
        line[..comment.unwrap_or(line.len())].trim()
    }

    pub fn stops(&self) -> impl Iterator<Item = &StopInfo> {
        self.stops.iter().map(|stop| &stop.info)
    }

    pub fn position(&self) -> Position {
        self.now().position(self.timeline.end)
    }

    /// The run, if it stands at its end.
    pub fn ended(&self) -> Option<Ended<P>> {
        let end = self.timeline.end?;
        Some(Ended {
            first_mistake: self.mistakes.first(),
            ..Ended::of_run(self.program, &self.timeline.now, end.err())
        })
    }

    /// Executes a command. The warnings are the mistakes that the run has come to, and notes on how the command was
    /// read. `should_stop` is called now and then while the run goes on.
    pub fn execute(
        &mut self,
        command: &Command,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Warned<Reply>, CommandError> {
        self.messages.take();
        let reply = match *command {
            Command::Help => Reply::Help,
            Command::Break { ref place, ref condition } => self.add_breakpoint(place, condition.as_deref())?,
            Command::Watch(ref what) => {
                self.add_stop(format!("watch on {}", visible(what)), None, Trigger::Watch(self.now().watched(what)?))
            }
            Command::Delete(id) => self.delete(id)?,
            Command::ListStops => Reply::Stops(self.stops().cloned().collect()),
            Command::Step(stride, count) => self.step(stride, Calls::Enter, count, should_stop)?,
            Command::Next(count) => self.step(Stride::Line, Calls::Skip, count, should_stop)?,
            Command::Finish => {
                let depth = self.timeline.now.frames().len();
                if depth == 0 {
                    return Err(CommandError::NoSubroutine);
                }
                self.run_until(|run| run.frames().len() < depth, should_stop)?
            }
            Command::Continue if self.stops.is_empty() => self.run_to_end(should_stop)?,
            Command::Continue => self.run_until(|_| false, should_stop)?,
            Command::Back(stride, count) => self.back(stride, count),
            Command::Reverse => self.reverse(),
            Command::Who(ref what) => self.who(what)?,
            Command::GoTo(time) => self.go_to(time, should_stop),
            Command::Restart => {
                let stops = std::mem::take(&mut self.stops);
                *self = Debugger {
                    stops,
                    stops_made: self.stops_made,
                    patience: self.patience,
                    ..Debugger::new(self.program, self.max_cycles)
                };
                self.stopped(Vec::new())
            }
            Command::Registers => Reply::Registers(Registers::of_any(self.cpu())),
            Command::Devices => Reply::Devices(self.cpu().devices()),
            Command::Set { ref target, ref value } => self.set(target, value)?,
            Command::Memory { ref place, count, width } => self.now().memory(self.now().address(place)?, count, width),
            Command::Stack { words } => self.now().stack(words),
            Command::Backtrace => self.now().backtrace(),
            Command::Print(ref name) => self.now().print(name)?,
            Command::List => self.now().list()?,
        };
        Ok(Warned { value: reply, warnings: self.messages.take() })
    }

    fn now(&self) -> Moment<'_, P> {
        Moment { program: self.program, run: &self.timeline.now, notes: &self.messages }
    }

    fn stopped(&self, reasons: Vec<Reason>) -> Reply {
        Reply::Stopped { outputs: Vec::new(), reasons, position: self.position() }
    }

    fn add_breakpoint(&mut self, place: &str, condition: Option<&str>) -> Result<Reply, CommandError> {
        let addresses = self.now().code_addresses(place)?;
        let first = self.program.map.place(addresses[0]);
        let description =
            format!("breakpoint {first}{}", condition.map_or(String::new(), |text| format!(" if {}", visible(text))));
        let condition = condition.map(|text| self.now().condition(first.address, text)).transpose()?;
        Ok(self.add_stop(description, first.line, Trigger::Break { addresses, condition }))
    }

    fn set(&mut self, target: &str, value: &str) -> Result<Reply, CommandError> {
        if self.timeline.end.is_some() {
            return Err(CommandError::Ended);
        }
        let edit = self.now().edit(target, value)?;
        if !self.timeline.edit(edit) {
            return Err(CommandError::CannotSet(target.to_owned()));
        }
        if self.mistakes.reaches_past(self.timeline.time()) || matches!(edit, Edit::Pc(_)) {
            self.mistakes = KnownMistakes::up_to_now(self.program, &mut self.timeline);
        }
        // Reading the target again would repeat its notes.
        let notes = self.messages.take();
        let reply = self.now().print(target);
        self.messages.replace(notes);
        reply
    }

    fn add_stop(&mut self, description: String, line: Option<Line>, trigger: Trigger) -> Reply {
        self.stops_made += 1;
        let info = StopInfo { id: StopId(self.stops_made), description, line };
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
        stride == Stride::Instruction || !self.program.map.is_compiled()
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
        let is_done = |run: &P::Run| {
            let here = Spot { line: program.map.line_at(run.cpu().pc()), depth: run.frames().len() };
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

    /// Goes back to a breakpoint, or to just before the instruction that has changed a watch, or else to the start.
    fn reverse(&mut self) -> Reply {
        let stops = &self.stops;
        let observe = |run: &P::Run| {
            let watched: SmallVec<[u32; 8]> = stops.iter().map(|stop| stop.watched_value(run)).collect();
            (stops.iter().any(|stop| stop.breaks_at(run)), watched)
        };
        if stops.is_empty() || !self.timeline.back_to_step(observe, |before, after| before.0 || before.1 != after.1) {
            self.timeline.go_to(0);
            return self.stopped(Vec::new());
        }
        let (time, (_, old)) = (self.timeline.time(), observe(&self.timeline.now));
        self.timeline.forward();
        let (_, new) = observe(&self.timeline.now);
        self.timeline.go_to(time);
        let changes = stops.iter().zip(old.into_iter().zip(new)).filter(|(_, (old, new))| old != new);
        self.stopped(changes.map(|(stop, (old, new))| Reason::Changed { watch: stop.info.clone(), old, new }).collect())
    }

    /// Goes back to the instruction that last wrote a place. A device or an interrupt shows by changing its value.
    fn who(&mut self, what: &str) -> Result<Reply, CommandError> {
        let place = self.now().place(what)?;
        let observe = |run: &P::Run| {
            let cpu = run.cpu();
            let value = match place {
                Place::Register(register) => cpu.register(register),
                Place::Flags => cpu.status(),
                Place::Memory(address, width) => cpu.read(address, width),
            };
            (cpu.next_flow().writes(place), value)
        };
        let (_, value) = observe(&self.timeline.now);
        match self.timeline.back_to_step(observe, |before, after| before.0 || before.1 != after.1) {
            true => Ok(self.stopped(vec![Reason::Writes { what: what.to_owned(), value }])),
            false => Err(CommandError::NeverWritten(what.to_owned())),
        }
    }

    /// Goes to the moment at which so many instructions have run, or as near to it as the run comes.
    fn go_to(&mut self, time: u64, should_stop: &dyn Fn() -> bool) -> Reply {
        self.timeline.go_to(time.min(self.timeline.time()));
        while self.timeline.time() < time && self.timeline.end.is_none() {
            self.mistakes.at(self.program, &self.timeline);
            self.timeline.forward();
            if self.timeline.time().is_multiple_of(SLICE) && should_stop() {
                return self.stopped(vec![Reason::Interrupted]);
            }
        }
        self.stopped(Vec::new())
    }

    /// Runs at least one instruction, and then until `is_done`, a stop, a mistake, or the end. Only a mistake in
    /// the very first instruction keeps it from moving.
    fn run_until(
        &mut self,
        mut is_done: impl FnMut(&P::Run) -> bool,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Reply, CommandError> {
        if self.timeline.end.is_some() {
            return Err(CommandError::Ended);
        }
        let watched: Vec<u32> = self.stops.iter().map(|stop| stop.watched_value(&self.timeline.now)).collect();
        let (mut outputs, first) = (Vec::new(), self.look_for_mistakes_here());
        let mut reasons = Vec::from_iter(first);
        while reasons.is_empty() {
            let time = self.timeline.time();
            outputs.extend(self.timeline.forward());
            // A fault leaves the run where it was.
            if self.timeline.time() != time || self.mistakes.has_news(self.program, self.cpu()) {
                reasons.extend(self.look_for_mistakes());
            }
            let (run, has_ended) = (&self.timeline.now, self.timeline.end.is_some());
            for (stop, &old) in self.stops.iter().zip(&watched) {
                let new = stop.watched_value(run);
                if new != old {
                    reasons.push(Reason::Changed { watch: stop.info.clone(), old, new });
                } else if !has_ended && stop.breaks_at(run) {
                    reasons.push(Reason::Breakpoint(stop.info.clone()));
                }
            }
            let is_time_to_ask =
                self.timeline.time().is_multiple_of(SLICE) || run.cpu().aftermath().stolen_cycles > SLICE;
            if has_ended || is_done(run) {
                break;
            } else if is_time_to_ask && reasons.is_empty() {
                reasons.extend(pause(&outputs, should_stop));
            }
        }
        Ok(Reply::Stopped { outputs, reasons, position: self.position() })
    }

    fn run_to_end(&mut self, should_stop: &dyn Fn() -> bool) -> Result<Reply, CommandError> {
        let patience = self.patience;
        let examined = self.run_until(|run| run.cpu().instructions() >= patience, should_stop)?;
        let Reply::Stopped { mut outputs, mut reasons, .. } = examined else { return Ok(examined) };
        while reasons.is_empty() && self.timeline.end.is_none() {
            outputs.extend(self.timeline.hurry(FAST_SLICE));
            reasons.extend(self.look_for_mistakes().or_else(|| pause(&outputs, should_stop)));
        }
        Ok(Reply::Stopped { outputs, reasons, position: self.position() })
    }

    /// A mistake where the run stands has been shown on the way there, unless that is the start.
    fn look_for_mistakes_here(&mut self) -> Option<Reason> {
        self.mistakes.at(self.program, &self.timeline);
        std::mem::take(&mut self.is_fresh).then(|| self.look_for_mistakes()).flatten()
    }

    fn look_for_mistakes(&mut self) -> Option<Reason> {
        let warnings = self.mistakes.at(self.program, &self.timeline);
        let reason = (!warnings.is_empty()).then_some(Reason::Mistake);
        self.messages.get_mut().extend(warnings);
        reason
    }
}

fn pause(outputs: &[OutputRow], should_stop: &dyn Fn() -> bool) -> Option<Reason> {
    should_stop().then_some(Reason::Interrupted).or((outputs.len() >= MAX_OUTPUTS).then_some(Reason::ManyOutputs))
}
