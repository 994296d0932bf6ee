//! Moves the debugger along its timeline, forwards and backwards.

use ppjc_driver::Message;
use smallvec::SmallVec;

use super::command::{CommandError, Stride};
use super::journey::{Calls, Journey, Spot, Steps};
use super::reply::{Reason, Reply};
use super::session::Debugger;
use crate::flow::Place;
use crate::processor::{Processor, Run};
use crate::rows::OutputRow;
use crate::run::SUSPICIOUS_CYCLES;
use crate::timeline::Search;

/// How many instructions run between two calls of `should_stop`.
const SLICE: u64 = 1 << 12;
/// How many instructions run between two calls of `should_stop` in the fast loop.
const FAST_SLICE: u64 = 1 << 21;
/// A run stops to show its outputs when it has this many.
const MAX_OUTPUTS: usize = 1 << 16;

impl<P: Processor> Debugger<'_, P> {
    /// Goes as far as it can. If it is interrupted, the rest of the journey is kept.
    pub(super) fn travel(
        &mut self,
        mut journey: Journey,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Reply, CommandError> {
        let reply = match &mut journey {
            Journey::Step(steps) => self.step(steps, should_stop)?,
            Journey::Finish { depth } => self.run_until(|run| run.frames().len() < *depth, should_stop)?,
            Journey::Continue if self.stops.is_empty() => self.run_to_end(should_stop)?,
            Journey::Continue => self.run_until(|_| false, should_stop)?,
            Journey::Reverse { before } => self.reverse(before, should_stop),
            Journey::Who { what, place, before } => self.who(what, *place, before, should_stop)?,
            Journey::GoTo(time) => self.go_to(*time, should_stop),
        };
        let is_paused = |reason: &Reason| matches!(reason, Reason::Interrupted | Reason::ManyOutputs);
        let is_unfinished = matches!(&reply, Reply::Stopped { reasons, .. } if reasons.iter().any(is_paused));
        self.unfinished = is_unfinished.then_some(journey);
        Ok(reply)
    }

    fn goes_by_instruction(&self, stride: Stride) -> bool {
        stride == Stride::Instruction || !self.program.map.is_compiled()
    }

    pub(super) fn steps(&self, stride: Stride, calls: Calls, count: u32) -> Journey {
        let from =
            Spot { line: self.program.present_line(&self.timeline.now), depth: self.timeline.now.frames().len() };
        Journey::Step(Steps { by_instruction: self.goes_by_instruction(stride), calls, count, from })
    }

    fn step(&mut self, steps: &mut Steps, should_stop: &dyn Fn() -> bool) -> Result<Reply, CommandError> {
        let (program, &mut Steps { by_instruction, calls, ref mut count, ref mut from }) = (self.program, steps);
        let is_done = |run: &P::Run| {
            let here = Spot { line: program.map.line_at(run.cpu().pc()), depth: run.frames().len() };
            let is_new = by_instruction || (here.line.is_some() && here != *from);
            // Stepping over the start-up code would be stepping over the whole program.
            let is_in_start_up = from.line.is_none() && !by_instruction;
            if is_new && (calls == Calls::Enter || here.depth <= from.depth || is_in_start_up) {
                (*from, *count) = (here, count.saturating_sub(1));
            }
            *count == 0
        };
        self.run_until(is_done, should_stop)
    }

    pub(super) fn back(&mut self, stride: Stride, count: u32) -> Reply {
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
    fn reverse(&mut self, before: &mut u64, should_stop: &dyn Fn() -> bool) -> Reply {
        let stops = &self.stops;
        let observe = |run: &P::Run| {
            let watched: SmallVec<[u32; 8]> = stops.iter().map(|stop| stop.watched_value(run)).collect();
            (stops.iter().any(|stop| stop.breaks_at(run)), watched)
        };
        let search = (!stops.is_empty())
            .then(|| self.timeline.back_to_step(before, observe, |old, new| old.0 || old.1 != new.1, should_stop));
        match search {
            Some(Search::Found) => {}
            Some(Search::Interrupted) => return self.stopped(vec![Reason::Interrupted]),
            Some(Search::NotFound) | None => {
                self.timeline.go_to(0);
                return self.stopped(Vec::new());
            }
        }
        let (time, (_, old)) = (self.timeline.time(), observe(&self.timeline.now));
        self.timeline.forward();
        let (_, new) = observe(&self.timeline.now);
        self.timeline.go_to(time);
        let changes = stops.iter().zip(old.into_iter().zip(new)).filter(|(_, (old, new))| old != new);
        self.stopped(changes.map(|(stop, (old, new))| Reason::Changed { watch: stop.info.clone(), old, new }).collect())
    }

    /// Goes back to the instruction that last wrote a place. A device or an interrupt shows by changing its value.
    fn who(
        &mut self,
        what: &str,
        place: Place,
        before: &mut u64,
        should_stop: &dyn Fn() -> bool,
    ) -> Result<Reply, CommandError> {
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
        match self.timeline.back_to_step(before, observe, |old, new| old.0 || old.1 != new.1, should_stop) {
            Search::Found => Ok(self.stopped(vec![Reason::Writes { what: what.to_owned(), value }])),
            Search::Interrupted => Ok(self.stopped(vec![Reason::Interrupted])),
            Search::NotFound => Err(CommandError::NeverWritten(what.to_owned())),
        }
    }

    /// Goes to the moment at which so many instructions have run, or as near to it as the run comes.
    fn go_to(&mut self, time: u64, should_stop: &dyn Fn() -> bool) -> Reply {
        self.timeline.go_to(time.min(self.timeline.time()));
        let (mut outputs, mut reasons) = (Vec::new(), Vec::new());
        while reasons.is_empty() && self.timeline.time() < time && self.timeline.end.is_none() {
            self.mistakes.at(self.program, &self.timeline);
            outputs.extend(self.timeline.forward());
            if self.timeline.time().is_multiple_of(SLICE) {
                reasons.extend(pause(&outputs, should_stop));
            }
        }
        if reasons.is_empty() {
            self.look_for_mistakes();
        }
        Reply::Stopped { outputs, reasons, position: self.position() }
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
            reasons.extend(self.look_for_mistakes().or_else(|| self.replay_if_failed()));
            if reasons.is_empty() && self.timeline.end.is_none() {
                reasons.extend(pause(&outputs, should_stop));
            }
        }
        Ok(Reply::Stopped { outputs, reasons, position: self.position() })
    }

    /// The fast loop sees no mistakes, so a run that has failed there, or seems endless, is gone over again.
    fn replay_if_failed(&mut self) -> Option<Reason> {
        let seems_endless = P::FACTS.returns_can_loop && self.cpu().cycles() >= SUSPICIOUS_CYCLES;
        let has_failed = self.ended().is_some_and(|ended| ended.fault.is_some() || ended.diagnosis.has_strayed);
        if self.program.map.is_compiled() || !(seems_endless || has_failed) {
            return None;
        }
        let warnings = self.mistakes.catch_up(self.program, &mut self.timeline);
        self.warn(warnings)
    }

    /// A move warns of the instruction that it stops before. No move has led to the first one, so that is looked at here.
    fn look_for_mistakes_here(&mut self) -> Option<Reason> {
        self.mistakes.at(self.program, &self.timeline);
        std::mem::take(&mut self.is_fresh).then(|| self.look_for_mistakes()).flatten()
    }

    fn look_for_mistakes(&mut self) -> Option<Reason> {
        let warnings = self.mistakes.at(self.program, &self.timeline);
        self.warn(warnings)
    }

    fn warn(&mut self, warnings: Vec<Message>) -> Option<Reason> {
        let reason = (!warnings.is_empty()).then_some(Reason::Mistake);
        self.messages.get_mut().extend(warnings);
        reason
    }
}

fn pause(outputs: &[OutputRow], should_stop: &dyn Fn() -> bool) -> Option<Reason> {
    should_stop().then_some(Reason::Interrupted).or((outputs.len() >= MAX_OUTPUTS).then_some(Reason::ManyOutputs))
}
