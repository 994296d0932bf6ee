//! The debugger itself: a timeline, the stops on it, and the commands. The module `travel` moves along the timeline.

use std::cell::RefCell;

use ppjc_driver::{Message, Warned};
use ppjc_render::visible;

use super::command::{Command, CommandError, Stride};
use super::journey::{Calls, Journey};
use super::mistakes::KnownMistakes;
use super::places::Moment;
use super::reply::{Position, Reason, Reply};
use super::stops::{Stop, StopId, StopInfo, Trigger};
use crate::dump::Registers;
use crate::ending::Ended;
use crate::processor::{Edit, Notation, Processor, Run};
use crate::program::Program;
use crate::run::MAX_REPLAYED;
use crate::timeline::Timeline;

pub struct Debugger<'a, P: Processor = frisc_sim::Cpu> {
    pub(crate) program: &'a Program<'a, P>,
    pub(crate) timeline: Timeline<P>,
    pub(super) stops: Vec<Stop>,
    stops_made: u32,
    pub(super) mistakes: KnownMistakes<P>,
    /// The rest of the last move, if that was interrupted.
    pub(super) unfinished: Option<Journey>,
    /// Whether the run has yet to look at its first instruction.
    pub(super) is_fresh: bool,
    max_cycles: Option<u64>,
    /// After this many instructions, a `continue` that has no breakpoints or watches looks for no more mistakes, and
    /// goes at full speed. If it then fails, it is replayed for them.
    pub patience: u64,
    /// The warnings and notes of the present command.
    pub(super) messages: RefCell<Vec<Message>>,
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
            unfinished: None,
            is_fresh: true,
            max_cycles,
            patience: MAX_REPLAYED,
            messages,
        }
    }

    /// The program that is being debugged.
    pub fn program(&self) -> &'a Program<'a, P> {
        self.program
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
        let (before, depth) = (self.timeline.time(), self.timeline.now.frames().len());
        let reply = match *command {
            Command::Help => Reply::Help,
            Command::Break { ref place, ref condition } => self.add_breakpoint(place, condition.as_deref())?,
            Command::Watch(ref what) => {
                let trigger = Trigger::Watch(self.now().watched(what)?);
                let info = self.next_stop(format!("watch on {}", visible(what)));
                self.add_stop(StopInfo { watched: Some(what.clone()), ..info }, trigger)
            }
            Command::Delete(id) => self.delete(id)?,
            Command::ListStops => Reply::Stops(self.stops().cloned().collect()),
            Command::Step(stride, count) => self.travel(self.steps(stride, Calls::Enter, count), should_stop)?,
            Command::Next(count) => self.travel(self.steps(Stride::Line, Calls::Skip, count), should_stop)?,
            Command::Finish if depth == 0 => return Err(CommandError::NoSubroutine),
            Command::Finish => self.travel(Journey::Finish { depth }, should_stop)?,
            Command::Continue => self.travel(Journey::Continue, should_stop)?,
            Command::Back(stride, count) => self.back(stride, count),
            Command::Reverse => self.travel(Journey::Reverse { before }, should_stop)?,
            Command::Who(ref what) => {
                let place = self.now().place(what)?;
                self.travel(Journey::Who { what: what.clone(), place, before }, should_stop)?
            }
            Command::GoTo(time) => self.travel(Journey::GoTo(time), should_stop)?,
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

    /// Goes on with the last move, if `should_stop` or its many outputs have interrupted it. No command that moves or
    /// changes the run may have come between.
    pub fn resume(&mut self, should_stop: &dyn Fn() -> bool) -> Option<Result<Warned<Reply>, CommandError>> {
        let reply = self.unfinished.take().map(|journey| self.travel(journey, should_stop))?;
        Some(reply.map(|value| Warned { value, warnings: self.messages.take() }))
    }

    fn now(&self) -> Moment<'_, P> {
        Moment { program: self.program, run: &self.timeline.now, notes: &self.messages }
    }

    pub(super) fn stopped(&self, reasons: Vec<Reason>) -> Reply {
        Reply::Stopped { outputs: Vec::new(), reasons, position: self.position() }
    }

    fn add_breakpoint(&mut self, place: &str, condition: Option<&str>) -> Result<Reply, CommandError> {
        let addresses = self.now().code_addresses(place)?;
        let first = self.program.map.place(addresses[0]);
        let description =
            format!("breakpoint {first}{}", condition.map_or(String::new(), |text| format!(" if {}", visible(text))));
        let info =
            StopInfo { line: first.line, condition: condition.map(str::to_owned), ..self.next_stop(description) };
        let condition = condition.map(|text| self.now().condition(first.address, text)).transpose()?;
        Ok(self.add_stop(info, Trigger::Break { addresses, condition }))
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

    fn next_stop(&self, description: String) -> StopInfo {
        StopInfo { id: StopId(self.stops_made + 1), description, line: None, condition: None, watched: None }
    }

    fn add_stop(&mut self, info: StopInfo, trigger: Trigger) -> Reply {
        self.stops_made += 1;
        self.stops.push(Stop { info: info.clone(), trigger });
        Reply::Stops(vec![info])
    }

    fn delete(&mut self, id: Option<StopId>) -> Result<Reply, CommandError> {
        match self.stops.extract_if(.., |stop| id.is_none_or(|id| stop.info.id == id)).count() {
            0 => Err(CommandError::NoSuchStop),
            count => Ok(Reply::Deleted(count)),
        }
    }
}
