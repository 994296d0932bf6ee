//! Runs a program to its end: at full speed, or step by step under the views.

use frisc_sim::inspect::{Pipeline, Tracked};
use frisc_sim::{Cpu, Fault, FaultKind, Status};
use ppjc_driver::Message;
use ppjc_ir::Line;

use crate::bad_index::BadIndex;
use crate::ending::Ended;
use crate::mistakes::{self, Linter};
use crate::profile::{Charge, Ledger};
use crate::program::{Program, SourceLine};
use crate::trace::{Before, CycleRow, OutputRow, PauseRow, TraceRow};

/// How much of a failed run is replayed to look for its mistakes: about a second's worth.
pub const MAX_REPLAYED: u64 = 20_000_000;
/// A wrong `RET` or a bad store often makes a program loop for ever. So a run this long counts as one that has failed.
const SUSPICIOUS_CYCLES: u64 = 1 << 28;
/// So many instructions of hand-written code are always examined, which takes a few milliseconds.
const BEGINNING: u64 = 100_000;
/// The same for the interpreter, in its steps.
const INTERPRETED_BEGINNING: u64 = 1_000_000;
/// A run step by step is looked at sooner, since it is slower.
const SUSPICIOUS_STEPS: u64 = 1 << 22;
/// Instructions between two questions whether to stop, when going step by step.
const SLICE: u64 = 1 << 12;

#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    pub max_cycles: Option<u64>,
    pub view: Option<View>,
    pub profile: bool,
    /// Look for mistakes even if the run ends well.
    pub lint: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    Trace,
    Pipeline,
}

/// What a run shows as it goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    Mistake(Message),
    /// Under a view, the ppjC line of the rows that follow.
    Line(SourceLine),
    Instruction(TraceRow),
    Pause(PauseRow),
    Cycle(CycleRow),
    Output(OutputRow),
}

/// `should_stop` is asked now and then, and ends the run as a time limit. An error from `show` ends it at once.
pub fn run<E>(
    program: &Program,
    options: &Options,
    should_stop: &dyn Fn() -> bool,
    show: &mut dyn FnMut(Event) -> Result<(), E>,
) -> Result<Ended, E> {
    let mut runner = Runner {
        program,
        options,
        should_stop,
        show,
        shown_line: None,
        linter: Linter::new(program),
        held: Vec::new(),
    };
    if options.view.is_some() || options.profile || options.lint {
        runner.step_by_step()
    } else {
        runner.at_full_speed()
    }
}

/// Anyone else's code may return where it likes.
fn has_gone_astray(program: &Program, cpu: &Cpu) -> bool {
    program.compiled.is_some() && cpu.first_stray_return().is_some()
}

/// A long run that began with a store outside an array has most likely overwritten its own counter.
fn stopped_for_bad_store(program: &Program, cpu: &Cpu) -> Option<Ended> {
    let bad_index = BadIndex::find(program, INTERPRETED_BEGINNING).filter(|bad_index| bad_index.is_store)?;
    let fault = Some(Fault::new(cpu.pc(), FaultKind::TimeLimit));
    Some(Ended { cpu: cpu.clone(), fault, profile: None, bad_index: Some(bad_index), is_derailed: true })
}

struct Runner<'a, E> {
    program: &'a Program<'a>,
    options: &'a Options,
    should_stop: &'a dyn Fn() -> bool,
    show: &'a mut dyn FnMut(Event) -> Result<(), E>,
    shown_line: Option<Line>,
    linter: Linter<'a>,
    /// The warnings that are shown only if the run fails.
    held: Vec<Message>,
}

impl<E> Runner<'_, E> {
    fn at_full_speed(&mut self) -> Result<Ended, E> {
        let (program, max_cycles) = (self.program, self.options.max_cycles);
        let mut run = Tracked::new(program.boot());
        let examined = if program.compiled.is_none() { BEGINNING } else { 0 };
        let status = self.examine(&mut run, examined)?;
        let (mut cpu, mut end) = (run.cpu, status.map(drop));
        if status == Ok(Status::Running) {
            end = self.hurry(&mut cpu, Some(max_cycles.unwrap_or(u64::MAX).min(SUSPICIOUS_CYCLES)))?;
        }
        if max_cycles != Some(SUSPICIOUS_CYCLES)
            && end.is_err_and(|fault| fault.kind == FaultKind::CycleLimit { limit: SUSPICIOUS_CYCLES })
        {
            if let Some(ended) = stopped_for_bad_store(program, &cpu) {
                return Ok(ended);
            }
            self.show_held()?;
            end = self.hurry(&mut cpu, max_cycles)?;
        }
        let ended = Ended::new(program, cpu, end.err());
        // Compiled code makes none of the classic mistakes by itself.
        let may_have_mistakes = program.compiled.is_none() || (ended.is_derailed && ended.bad_index.is_none());
        if may_have_mistakes && (end.is_err() || ended.cpu.first_stray_access().is_some()) {
            if status == Ok(Status::Running) {
                self.held.extend(mistakes::replay(program, examined, (ended.cpu.instructions() + 1).min(MAX_REPLAYED)));
            }
            self.show_held()?;
        }
        Ok(ended)
    }

    /// Steps through the first `instructions`, looking for mistakes.
    fn examine(&mut self, run: &mut Tracked, instructions: u64) -> Result<Result<Status, Fault>, E> {
        let mut status = Ok(Status::Running);
        while status == Ok(Status::Running) && run.cpu.instructions() < instructions {
            match self.linter.before_step(run) {
                Some(finding) if finding.is_silent => (self.show)(Event::Mistake(finding.warning))?,
                finding => self.held.extend(finding.map(|finding| finding.warning)),
            }
            status = run.step(self.options.max_cycles);
            self.show_news(&mut run.cpu)?;
            if run.cpu.aftermath().stolen_cycles > SLICE && (self.should_stop)() {
                return Ok(Err(Fault::new(run.cpu.pc(), FaultKind::TimeLimit)));
            }
        }
        Ok(status)
    }

    /// Runs in the fast loop, and leaves it now and then to show what the devices have done.
    fn hurry(&mut self, cpu: &mut Cpu, max_cycles: Option<u64>) -> Result<Result<(), Fault>, E> {
        let (program, should_stop) = (self.program, self.should_stop);
        let must_stop = |cpu: &Cpu| has_gone_astray(program, cpu) || should_stop();
        loop {
            let has_news = |cpu: &Cpu| !cpu.outputs().is_empty() || self.linter.misses_device(cpu);
            let end = cpu.run_unless(max_cycles, |cpu| has_news(cpu) || must_stop(cpu));
            self.show_news(cpu)?;
            if !end.is_err_and(|fault| fault.kind == FaultKind::TimeLimit) || must_stop(cpu) {
                return Ok(end);
            }
        }
    }

    fn show_news(&mut self, cpu: &mut Cpu) -> Result<(), E> {
        let absent_device = self.linter.absent_device(cpu).map(Event::Mistake);
        let outputs = cpu.take_outputs().into_iter().map(|output| Event::Output(OutputRow(output)));
        absent_device.into_iter().chain(outputs).try_for_each(&mut self.show)
    }

    fn show_held(&mut self) -> Result<(), E> {
        self.held.drain(..).map(Event::Mistake).try_for_each(&mut self.show)
    }

    fn step_by_step(&mut self) -> Result<Ended, E> {
        let program = self.program;
        let mut run = Tracked::new(program.boot());
        let (mut pipeline, mut ledger) = (Pipeline::default(), Ledger::default());
        let fault = loop {
            if let Some(finding) = self.linter.before_step(&run) {
                (self.show)(Event::Mistake(finding.warning))?;
            }
            let charge = self.options.profile.then(|| Charge::new(program, &run)).flatten();
            let status = match self.options.view {
                Some(View::Trace) => self.traced_step(&mut run)?,
                Some(View::Pipeline) => self.pipelined_step(&mut run, &mut pipeline)?,
                None => run.step(self.options.max_cycles),
            };
            if let (Ok(_), Some(charge)) = (status, charge) {
                ledger.add(charge, run.cpu.aftermath());
            }
            self.show_news(&mut run.cpu)?;
            match status {
                Ok(Status::Running)
                    if run.cpu.instructions() == SUSPICIOUS_STEPS
                        && let Some(ended) = stopped_for_bad_store(program, &run.cpu) =>
                {
                    return Ok(Ended { profile: self.options.profile.then(|| ledger.profile(program)), ..ended });
                }
                Ok(Status::Running)
                    if has_gone_astray(program, &run.cpu)
                        || (run.cpu.instructions().is_multiple_of(SLICE) && (self.should_stop)()) =>
                {
                    break Some(Fault::new(run.cpu.pc(), FaultKind::TimeLimit));
                }
                Ok(Status::Running) => {}
                ended => break ended.err(),
            }
        };
        Ok(Ended {
            profile: self.options.profile.then(|| ledger.profile(program)),
            ..Ended::new(program, run.cpu, fault)
        })
    }

    fn traced_step(&mut self, run: &mut Tracked) -> Result<Result<Status, Fault>, E> {
        let (address, before) = (run.cpu.pc(), Before::new(self.program, &run.cpu));
        let status = run.step(self.options.max_cycles);
        if status.is_ok() {
            self.show_line(address)?;
            (self.show)(Event::Instruction(before.row(&run.cpu)))?;
            PauseRow::all(self.program, &run.cpu).map(Event::Pause).try_for_each(&mut self.show)?;
        }
        Ok(status)
    }

    /// After a bubble it takes two cycles to execute the next instruction.
    fn pipelined_step(&mut self, run: &mut Tracked, pipeline: &mut Pipeline) -> Result<Result<Status, Fault>, E> {
        self.show_line(run.cpu.pc())?;
        loop {
            let cycle = match pipeline.tick(run, |run| &run.cpu, |run| run.step(self.options.max_cycles)) {
                Ok(cycle) => cycle,
                Err(fault) => return Ok(Err(fault)),
            };
            (self.show)(Event::Cycle(CycleRow::new(self.program, &run.cpu, cycle)))?;
            if cycle.execute.is_some() {
                return Ok(Ok(cycle.status));
            }
        }
    }

    /// Shows the ppjC line of `address`, if that is a new one.
    fn show_line(&mut self, address: u32) -> Result<(), E> {
        let program = self.program;
        match program.compiled.and_then(|assembly| assembly.function_at(address).zip(assembly.line_at(address))) {
            Some((function, line)) if self.shown_line.replace(line) != Some(line) => {
                (self.show)(Event::Line(program.source_line(function.name.clone(), line)))
            }
            _ => Ok(()),
        }
    }
}
