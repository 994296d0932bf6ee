//! A run that has ended, and the messages about how it ended.

use ppjc_driver::{CallChain, Message};

use crate::dump::Dump;
use crate::outcome::{Diagnosis, Limit, Verdict};
use crate::processor::{Processor, Run};
use crate::profile::Profile;
use crate::program::Program;

/// A run that can go no further.
#[derive(Clone)]
#[non_exhaustive]
pub struct Ended<P: Processor = frisc_sim::Cpu> {
    pub cpu: P,
    /// The fault that ended the run, or `None` if the program has stopped by itself.
    pub fault: Option<P::Fault>,
    /// The profile, if one was asked for.
    pub profile: Option<Profile>,
    pub(crate) diagnosis: Diagnosis,
    /// The calls of hand-written code that had not returned, if they are known.
    pub(crate) calls: CallChain,
    /// The first mistake that was warned of, which the rest mostly follow from.
    pub(crate) first_mistake: Option<Message>,
    /// Whether the run was ended because it had gone on for long after a mistake that makes programs loop.
    pub(crate) is_given_up: bool,
}

impl<P: Processor> Ended<P> {
    pub(crate) fn new(program: &Program<P>, cpu: P, fault: Option<P::Fault>) -> Ended<P> {
        let diagnosis = cpu.diagnose(&program.map, program.image, fault);
        Ended {
            cpu,
            fault,
            profile: None,
            diagnosis,
            calls: CallChain::default(),
            first_mistake: None,
            is_given_up: false,
        }
    }

    pub(crate) fn of_run(program: &Program<P>, run: &P::Run, fault: Option<P::Fault>) -> Ended<P> {
        Ended { calls: program.calls(run, program.present_line(run)), ..Ended::new(program, run.cpu().clone(), fault) }
    }

    pub fn verdict(&self, program: &Program<P>) -> Verdict {
        let mut verdict = self.cpu.verdict(&program.map, program.image, self.fault, &self.diagnosis);
        if let (Err(error), Some(_), false) = (&mut verdict.result, self.fault, program.map.is_compiled()) {
            error.calls = self.calls.clone();
            if self.is_given_up {
                error.diagnostic.message = format!("the program is still running after {} cycles", self.cpu.cycles());
            }
            if let Some(mistake) = &self.first_mistake {
                blame(error, mistake);
            }
        }
        verdict
    }

    /// Whether the program has halted with R6 as it was at reset, so that its result lies elsewhere.
    pub fn has_no_result(&self, program: &Program<P>) -> bool {
        self.fault.is_none() && !self.cpu.has_written_result() && !P::has_checks(&program.map, program.image)
    }

    /// Whether the run has ended only because it has had all the cycles that it was allowed.
    pub fn has_reached_max_cycles(&self) -> bool {
        matches!(self.fault.and_then(P::limit_in), Some(Limit::Cycles(_)))
    }

    /// The registers, and the memory that the run has changed.
    pub fn dump(&self, program: &Program<P>) -> Dump {
        Dump::of_any(program, &self.cpu)
    }

    /// If `should_stop` has ended the run, records Ctrl-C as the cause. Returns whether it was such a run.
    pub fn blame_ctrl_c(&mut self) -> bool {
        let was_stopped = self.fault.and_then(P::limit_in) == Some(Limit::Time);
        if was_stopped {
            self.fault = Some(self.cpu.stopped_by(Limit::CtrlC));
        }
        was_stopped
    }
}

/// Names `mistake` as the cause of `error`. A fault in memory that holds no code gets the mistake's line and calls.
fn blame(error: &mut Message, mistake: &Message) {
    let cause = format!("the likely cause: {}", mistake.diagnostic.message);
    error.diagnostic.help = Some(error.diagnostic.help.take().map_or(cause.clone(), |help| format!("{cause}\n{help}")));
    if error.file.is_none() && mistake.file.is_some() {
        (error.file, error.calls) = (mistake.file.clone(), mistake.calls.clone());
        error.diagnostic.span = mistake.diagnostic.span.clone();
        error.diagnostic.label = Some("the run went astray here".to_owned());
    }
}
