//! The Assembly view's debugger, which lives in its worker from one request to the next.

use std::cell::RefCell;

use ppjc_driver::{File, Message};
use ppjc_views::Program;
use ppjc_views::debugger::{Debugger, Reason, Reply};
use self_cell::self_cell;
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::assembly::{Assembled, Culprit, Setup};
use crate::notice::Notice;
use crate::processors::{AnyProgram, Either, ProcessorName, either};
use crate::running::Outcome;
use crate::state::{MachineState, Shown};
use crate::wording::for_the_page;

/// A move answers after this long, so that the page can show it and stop it.
const SLICE_MILLISECONDS: f64 = 60.0;
/// The debugger's [`Debugger::patience`]. This many instructions take a few hundredths of a second.
const PATIENCE: u64 = 200_000;
/// The most lines of output that the page keeps.
const MAX_OUTPUTS: usize = 500;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = Date)]
    fn now() -> f64;
}

#[derive(Serialize, Tsify)]
pub struct Loaded {
    processor: ProcessorName,
    /// What keeps the program from running, if anything does.
    culprit: Option<Culprit>,
    notices: Vec<Notice>,
    /// For each line, the address of what it puts in memory.
    #[tsify(type = "(number | null)[]")]
    addresses: Vec<Option<u32>>,
}

#[derive(Deserialize, Tsify)]
pub struct DebugRequest {
    /// The commands, as at the debugger's prompt.
    commands: Vec<String>,
    /// Whether to go on with the move that was left unfinished.
    resumes: bool,
    /// Where to show memory from.
    memory: String,
}

#[derive(Serialize, Tsify)]
pub struct Debugged {
    /// What the prompt would print for the last command.
    reply: String,
    /// Why each command that has failed did so.
    failures: Vec<String>,
    /// Whether the move's time is up, so that it can be resumed.
    is_unfinished: bool,
    /// Whether the run has come to a breakpoint, a watch or a mistake.
    is_held: bool,
    breakpoints: Vec<Breakpoint>,
    watches: Vec<String>,
    outputs: Vec<OutputLine>,
    notices: Vec<Notice>,
    /// The outcome, once the run has ended.
    outcome: Option<Outcome>,
    /// Once the run has ended, the address of the first word that it has changed.
    first_change: Option<u32>,
    state: MachineState,
}

#[derive(Serialize, Tsify)]
pub struct Breakpoint {
    line: u32,
    condition: Option<String>,
}

#[derive(Serialize, Tsify)]
pub struct OutputLine {
    cycle: u64,
    text: String,
}

type AnyDebugger<'a> = Either<Debugger<'a>, Debugger<'a, arm_sim::Cpu>>;

self_cell!(
    struct Booted {
        owner: Assembled,
        #[covariant]
        dependent: AnyProgram,
    }
);

self_cell!(
    struct Session {
        owner: Booted,
        #[not_covariant]
        dependent: AnyDebugger,
    }
);

thread_local!(static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) });

pub fn load(setup: Setup) -> Loaded {
    let (file, processor) = (setup.file(), setup.processor());
    let (booted, culprit, messages) = match setup.assemble(processor) {
        Ok(assembled) => (Some(Booted::new(assembled.value, Assembled::program)), None, assembled.warnings),
        Err(refusal) => (None, Some(refusal.culprit), refusal.errors.0),
    };
    let mut addresses = vec![None; file.text().lines().count()];
    if let Some(booted) = &booted {
        either!(booted.borrow_dependent(), program => for (line, address) in program.addresses() {
            addresses[line.0 as usize - 1].get_or_insert(address);
        });
    }
    SESSION.set(booted.map(|booted| {
        Session::new(booted, |booted| match booted.borrow_dependent() {
            Either::Frisc(program) => Either::Frisc(debugger(program)),
            Either::Arm(program) => Either::Arm(debugger(program)),
        })
    }));
    Loaded { processor, culprit, notices: Notice::all(messages, &file), addresses }
}

fn debugger<'a, P: Shown>(program: &'a Program<P>) -> Debugger<'a, P> {
    let mut debugger = Debugger::new(program, None);
    debugger.patience = PATIENCE;
    debugger
}

/// `None` if no program is loaded.
pub fn debug(request: DebugRequest) -> Option<Debugged> {
    SESSION.with_borrow_mut(|session| {
        Some(session.as_mut()?.with_dependent_mut(
            |booted, debugger| either!(debugger, it => carry_out(request, &booted.borrow_owner().file, it)),
        ))
    })
}

fn carry_out<P: Shown>(request: DebugRequest, file: &File, debugger: &mut Debugger<P>) -> Debugged {
    let deadline = now() + SLICE_MILLISECONDS;
    let (is_time_up, mut messages, mut failures) = (|| now() > deadline, Vec::new(), Vec::new());
    let mut replies = Vec::from_iter(request.resumes.then(|| debugger.resume(&is_time_up)).flatten());
    replies.extend(request.commands.iter().map(|line| debugger.execute(&line.parse()?, &is_time_up)));
    let mut last = None;
    for reply in replies {
        let reply = reply.map_err(|error| failures.push(error.to_string())).ok();
        last = reply.map(|reply| {
            messages.extend(reply.warnings);
            reply.value
        });
    }
    let (outputs, reasons) = match &last {
        Some(Reply::Stopped { outputs, reasons, .. }) => (&outputs[..], &reasons[..]),
        _ => Default::default(),
    };
    let is_unfinished = matches!(reasons, [Reason::Interrupted | Reason::ManyOutputs]);
    let (program, ended) = (debugger.program(), debugger.ended());
    let outcome = ended.as_ref().map(|ended| {
        let (outcome, warnings) = Outcome::of(ended, program, file);
        let note = || Message::note("the program never wrote R6; its result may be in memory");
        messages.extend(warnings.into_iter().chain(ended.has_no_result(program).then(note)));
        outcome
    });
    Debugged {
        reply: for_the_page(last.as_ref().map(Reply::to_string).or(failures.last().cloned()).unwrap_or_default()),
        failures,
        is_unfinished,
        is_held: !(reasons.is_empty() || is_unfinished),
        breakpoints: debugger
            .stops()
            .filter_map(|stop| Some(Breakpoint { line: stop.line?.0, condition: stop.condition.clone() }))
            .collect(),
        watches: debugger.stops().filter_map(|stop| stop.watched.clone()).collect(),
        outputs: outputs[outputs.len().saturating_sub(MAX_OUTPUTS)..]
            .iter()
            .map(|row| OutputLine { cycle: row.0.cycle, text: row.to_string() })
            .collect(),
        notices: Notice::all(messages, file),
        outcome,
        first_change: ended.and_then(|ended| Some(ended.dump(program).memory.first()?.address)),
        state: MachineState::of(debugger, request.memory),
    }
}
