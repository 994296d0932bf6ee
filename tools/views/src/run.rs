//! Runs a program to its end: at full speed, or step by step under the views.

use frisc_sim::Status;
use ppjc_driver::Message;
use ppjc_ir::Line;

use crate::bad_index::BadIndex;
use crate::checks::{Inspector, Preserved};
use crate::ending::Ended;
use crate::outcome::{Diagnosis, Finding, Harm, Limit};
use crate::processor::{Linter, Pipeline, Processor, Run};
use crate::profile::{Charge, Ledger};
use crate::program::Program;
use crate::rows::{Event, TraceRow};
use crate::trace::{self, Before};

/// How much of a failed run is replayed to look for its mistakes: about a second's worth.
pub const MAX_REPLAYED: u64 = 20_000_000;
/// A wrong return or a bad store often makes a program loop for ever. So a run this long counts as one that has failed.
pub const SUSPICIOUS_CYCLES: u64 = 1 << 28;
/// This many instructions at the start of hand-written code are always examined, which takes a few milliseconds.
const BEGINNING: u64 = 100_000;
/// In a run that seems endless, the interpreter looks for a bad index in this many of its first steps.
const INTERPRETED_BEGINNING: u64 = 1_000_000;
/// A run that goes step by step is slower, so it is checked for an endless loop sooner: after this many steps.
const SUSPICIOUS_STEPS: u64 = 1 << 22;
/// The most cycles that an instruction takes on average. More means that a DMA does the work, and a replay would take
/// long for nothing.
const MAX_CYCLES_PER_INSTRUCTION: u64 = 20;
/// How many instructions run between two calls of `should_stop`, when going step by step.
const SLICE: u64 = 1 << 12;

#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub max_cycles: Option<u64>,
    pub view: Option<View>,
    pub profile: bool,
    /// Look for mistakes even if the run ends well, and follow values through memory to find more.
    pub lint: bool,
    /// Warn of a routine that changes any of these. It implies `lint`.
    pub preserved: Preserved,
    /// Give an [`Event::Progress`] every few million cycles, while the run goes at full speed.
    pub reports_progress: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    Trace,
    Pipeline,
}

impl Options {
    fn checks_values(&self) -> bool {
        self.lint || !self.preserved.is_empty()
    }
}

impl View {
    /// The line that stands over this view's rows.
    pub fn heading<P: Processor>(self) -> &'static str {
        match self {
            View::Trace => TraceRow::HEADING,
            View::Pipeline => P::Pipeline::HEADING,
        }
    }
}

/// Runs the program to its end, and passes each event to `show`. `should_stop` is called now and then, and can end the
/// run as a time limit does. An error from `show` ends the run at once.
pub fn run<P: Processor, E>(
    program: &Program<P>,
    options: &Options,
    should_stop: &dyn Fn() -> bool,
    show: &mut dyn FnMut(Event) -> Result<(), E>,
) -> Result<Ended<P>, E> {
    let mut runner = Runner {
        program,
        options,
        should_stop,
        show,
        shown_line: None,
        linter: Linter::new(program.image),
        examined: program.start(),
        status: Ok(Status::Running),
        held: Vec::new(),
        first_mistake: None,
        seems_endless: false,
    };
    let goes_by_steps = options.view.is_some() || options.profile || options.checks_values();
    let ended = if goes_by_steps { runner.step_by_step()? } else { runner.at_full_speed()? };
    Ok(Ended { first_mistake: runner.first_mistake, ..ended })
}

struct Runner<'a, P: Processor, E> {
    program: &'a Program<'a, P>,
    options: &'a Options,
    should_stop: &'a dyn Fn() -> bool,
    show: &'a mut dyn FnMut(Event) -> Result<(), E>,
    shown_line: Option<Line>,
    linter: P::Linter,
    /// The run as far as the linter has seen it, and how its last step went.
    examined: P::Run,
    status: Result<Status, P::Fault>,
    /// The warnings that are shown only if the run fails.
    held: Vec<Message>,
    first_mistake: Option<Message>,
    seems_endless: bool,
}

impl<P: Processor, E> Runner<'_, P, E> {
    fn at_full_speed(&mut self) -> Result<Ended<P>, E> {
        let (program, max_cycles) = (self.program, self.options.max_cycles);
        self.examine_the_beginning()?;
        let (mut cpu, mut end) = (self.examined.cpu().clone(), self.status.map(drop));
        if self.status == Ok(Status::Running) {
            end = self.hurry(&mut cpu, Some(max_cycles.unwrap_or(u64::MAX).min(SUSPICIOUS_CYCLES)))?;
        }
        if max_cycles != Some(SUSPICIOUS_CYCLES)
            && end.err().and_then(P::limit_in) == Some(Limit::Cycles(SUSPICIOUS_CYCLES))
        {
            if !program.map.is_compiled() && P::FACTS.returns_can_loop {
                self.replay(cpu.instructions());
            }
            self.show_held()?;
            if let Some(ended) = self.given_up(&cpu) {
                return Ok(ended);
            }
            end = self.hurry(&mut cpu, max_cycles)?;
        }
        let mut ended = Ended::new(program, cpu, end.err());
        let Diagnosis { ref bad_index, is_derailed, has_strayed } = ended.diagnosis;
        // Compiled code makes none of the classic mistakes by itself.
        let may_have_mistakes = !program.map.is_compiled() || (is_derailed && bad_index.is_none());
        if may_have_mistakes && (end.is_err() || has_strayed) {
            self.replay(ended.cpu.instructions() + 1);
            self.show_held()?;
            if self.examined.cpu().instructions() == ended.cpu.instructions() {
                ended.calls = program.calls(&self.examined, program.present_line(&self.examined));
            }
        }
        Ok(ended)
    }

    /// Steps through the first instructions of hand-written code, looking for mistakes.
    fn examine_the_beginning(&mut self) -> Result<(), E> {
        let instructions = if self.program.map.is_compiled() { 0 } else { BEGINNING };
        while self.status == Ok(Status::Running) && self.examined.cpu().instructions() < instructions {
            match self.lint() {
                Some(Finding { warning, harm: Harm::Faults }) => self.held.push(warning),
                Some(Finding { warning, .. }) => (self.show)(Event::Mistake(warning))?,
                None => {}
            }
            self.status = self.examined.step(self.options.max_cycles);
            show_news(self.program, &mut self.linter, self.examined.cpu_mut(), self.show)?;
            let cpu = self.examined.cpu();
            if cpu.aftermath().stolen_cycles > SLICE && (self.should_stop)() {
                self.status = Err(cpu.stopped_by(Limit::Time));
            }
        }
        Ok(())
    }

    /// Goes over what the fast loop has run, up to so many instructions from the start, and holds its mistakes.
    fn replay(&mut self, instructions: u64) {
        let instructions = instructions.min(MAX_REPLAYED);
        let is_short =
            |cpu: &P| cpu.instructions() < instructions && cpu.cycles() <= MAX_CYCLES_PER_INSTRUCTION * instructions;
        while self.status == Ok(Status::Running) && is_short(self.examined.cpu()) {
            let finding = self.lint();
            self.held.extend(finding.map(|finding| finding.warning));
            self.status = self.examined.step(self.options.max_cycles);
            self.examined.cpu_mut().take_outputs();
        }
    }

    fn lint(&mut self) -> Option<Finding> {
        let finding = self.program.lint(&mut self.linter, &self.examined)?;
        self.first_mistake.get_or_insert_with(|| finding.warning.clone());
        self.seems_endless |= finding.harm == Harm::Loops;
        Some(finding)
    }

    /// Ends a long run that is unlikely ever to end by itself. One that began with a store outside an array has most
    /// likely overwritten its own counter. That is only a guess, so a limit that the user has chosen overrules it.
    fn given_up(&self, cpu: &P) -> Option<Ended<P>> {
        if self.options.max_cycles.is_some() {
            return None;
        }
        let bad_index = BadIndex::find(&self.program.map, INTERPRETED_BEGINNING).filter(|bad_index| bad_index.is_store);
        let is_derailed = bad_index.is_some();
        (is_derailed || self.seems_endless).then(|| Ended {
            diagnosis: Diagnosis { bad_index, is_derailed, has_strayed: false },
            is_given_up: true,
            ..Ended::new(self.program, cpu.clone(), Some(cpu.stopped_by(Limit::Time)))
        })
    }

    /// Runs in the fast loop, and leaves it now and then to show what the devices have done.
    fn hurry(&mut self, cpu: &mut P, max_cycles: Option<u64>) -> Result<Result<(), P::Fault>, E> {
        let (map, should_stop) = (&self.program.map, self.should_stop);
        let must_stop = |cpu: &P| cpu.has_gone_astray(map) || should_stop();
        loop {
            let start = cpu.cycles();
            let is_due = |cpu: &P| self.options.reports_progress && cpu.cycles() > start;
            let end =
                cpu.run_unless(max_cycles, &|cpu| is_due(cpu) || self.linter.has_news(map, cpu) || must_stop(cpu));
            if self.options.reports_progress {
                (self.show)(Event::Progress { cycles: cpu.cycles(), line: map.line_at(cpu.pc()) })?;
            }
            show_news(self.program, &mut self.linter, cpu, self.show)?;
            if end.err().and_then(P::limit_in) != Some(Limit::Time) || must_stop(cpu) {
                return Ok(end);
            }
        }
    }

    fn show_held(&mut self) -> Result<(), E> {
        self.held.drain(..).map(Event::Mistake).try_for_each(&mut self.show)
    }

    fn step_by_step(&mut self) -> Result<Ended<P>, E> {
        let (program, max_cycles) = (self.program, self.options.max_cycles);
        let (mut pipeline, mut ledger) = (P::Pipeline::default(), Ledger::default());
        let mut inspector = self.options.checks_values().then(|| Inspector::new(program, self.options.preserved));
        let ended = loop {
            let finding = self.program.lint(&mut self.linter, &self.examined);
            if let Some(inspector) = &mut inspector {
                let found = inspector.before_step(program, &self.examined, finding.as_ref());
                self.warn(found.into_iter().map(|warning| warning.message).collect())?;
            }
            if let Some(finding) = finding {
                self.seems_endless |= finding.harm == Harm::Loops;
                self.warn(vec![finding.warning])?;
            }
            let charge = self.options.profile.then(|| Charge::new(program, &self.examined)).flatten();
            let status = match self.options.view {
                Some(View::Trace) => self.traced_step()?,
                Some(View::Pipeline) => {
                    self.show_line(self.examined.cpu().pc())?;
                    pipeline.step(&program.map, &mut self.examined, max_cycles, self.show)?
                }
                None => self.examined.step(max_cycles),
            };
            if let (Ok(_), Some(charge)) = (status, charge) {
                ledger.add(charge, self.examined.cpu().aftermath());
            }
            show_news(program, &mut self.linter, self.examined.cpu_mut(), self.show)?;
            let cpu = self.examined.cpu();
            let is_suspicious = cpu.instructions().is_multiple_of(SUSPICIOUS_STEPS)
                && (self.seems_endless || cpu.instructions() == SUSPICIOUS_STEPS);
            let must_stop = || {
                cpu.has_gone_astray(&program.map) || (cpu.instructions().is_multiple_of(SLICE) && (self.should_stop)())
            };
            match status {
                Ok(Status::Running) if is_suspicious && let Some(ended) = self.given_up(cpu) => break ended,
                Ok(Status::Running) if must_stop() => {
                    break Ended::of_run(program, &self.examined, Some(cpu.stopped_by(Limit::Time)));
                }
                Ok(Status::Running) => {}
                end => break Ended::of_run(program, &self.examined, end.err()),
            }
        };
        if let Some(inspector) = inspector {
            let found = inspector.finish(program, &self.examined, ended.fault.is_none());
            self.warn(found.into_iter().map(|warning| warning.message).collect())?;
        }
        Ok(Ended { profile: self.options.profile.then(|| ledger.profile(&program.map)), ..ended })
    }

    fn warn(&mut self, warnings: Vec<Message>) -> Result<(), E> {
        self.first_mistake = self.first_mistake.take().or_else(|| warnings.first().cloned());
        warnings.into_iter().map(Event::Mistake).try_for_each(&mut self.show)
    }

    fn traced_step(&mut self) -> Result<Result<Status, P::Fault>, E> {
        let map = &self.program.map;
        let (address, before) = (self.examined.cpu().pc(), Before::new(map, self.examined.cpu()));
        let status = self.examined.step(self.options.max_cycles);
        if status.is_ok() {
            self.show_line(address)?;
            (self.show)(Event::Instruction(before.row(self.examined.cpu())))?;
            trace::pauses(map, self.examined.cpu()).map(Event::Pause).try_for_each(&mut self.show)?;
        }
        Ok(status)
    }

    /// Shows the ppjC line of `address`, if that is a new one.
    fn show_line(&mut self, address: u32) -> Result<(), E> {
        let map = &self.program.map;
        match map.program().and_then(|program| program.function_at(address).zip(program.line_at(address))) {
            Some((function, line)) if self.shown_line.replace(line) != Some(line) => {
                (self.show)(Event::Line(map.source_line(map.function_with(line, &function.name).to_owned(), line)))
            }
            _ => Ok(()),
        }
    }
}

/// Shows what the devices have done since this was last called.
fn show_news<P: Processor, E>(
    program: &Program<P>,
    linter: &mut P::Linter,
    cpu: &mut P,
    show: &mut dyn FnMut(Event) -> Result<(), E>,
) -> Result<(), E> {
    let mistake = linter.noted_mistake(&program.map, cpu).map(Event::Mistake);
    mistake.into_iter().chain(cpu.take_outputs().into_iter().map(Event::Output)).try_for_each(show)
}
