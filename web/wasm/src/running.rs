//! Runs the program of the Compile view: for its value, for its profile, or to make a test case.

use std::convert::Infallible;

use ppjc_driver::labs::{self, CaseError};
use ppjc_driver::{File, Message, Rejection, compile};
use ppjc_ir::Limits;
use ppjc_views::{Ended, Event, Options, Processor, Profile, Program};
use serde::{Deserialize, Serialize};
use tsify::Tsify;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::notice::Notice;
use crate::processors::either;
use crate::source::{Built, Source};
use crate::wording::for_the_page;

/// An exact profile goes step by step, so it is made only of a run this short: about a second's worth.
const PROFILED_CYCLES: u64 = 10_000_000;

#[wasm_bindgen]
extern "C" {
    /// Tells the page something while a request is still being worked on.
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(json: &str);
}

#[derive(Deserialize, Tsify)]
pub struct RunRequest {
    source: Source,
    max_cycles: Option<u64>,
}

#[derive(Serialize, Tsify)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Outcome {
    Value {
        value: i32,
    },
    Fault {
        fault: Box<Notice>,
    },
    /// The run has reached `max_cycles`.
    Unfinished,
    Rejected {
        reason: String,
    },
}

#[derive(Serialize, Tsify)]
pub struct Ran {
    outcome: Outcome,
    cycles: u64,
    notices: Vec<Notice>,
}

/// How far a run has come. Stop ends the worker, so the last of these is all that the page knows of where the run was.
#[derive(Serialize, Tsify)]
pub struct Progress {
    cycles: u64,
    line: Option<u32>,
}

impl Outcome {
    /// Gives the outcome of a run, and the warnings about how it has ended.
    pub fn of<P: Processor>(ended: &Ended<P>, program: &Program<P>, file: &File) -> (Outcome, Vec<Message>) {
        let verdict = ended.verdict(program);
        let outcome = match verdict.result {
            Ok(value) => Outcome::Value { value },
            Err(_) if ended.has_reached_max_cycles() => Outcome::Unfinished,
            Err(fault) => Outcome::Fault { fault: Notice::new(*fault, file).into() },
        };
        (outcome, verdict.warnings)
    }
}

fn build(source: &Source) -> Result<Built, Rejection> {
    source.build(compile::module(&source.file())?.value, source.processor, source.level)
}

/// Runs the program, and gives the mistakes that it has come to.
pub fn simulate<P: Processor>(program: &Program<P>, options: &Options) -> (Ended<P>, Vec<Message>) {
    let mut mistakes = Vec::new();
    let Ok(ended) = ppjc_views::run::<_, Infallible>(program, options, &|| false, &mut |event| {
        match event {
            Event::Mistake(mistake) => mistakes.push(mistake),
            Event::Progress { cycles, line } => {
                let progress = Progress { cycles, line: line.map(|line| line.0) };
                post_message(&serde_json::to_string(&progress).expect("numbers are JSON"));
            }
            _ => {}
        }
        Ok(())
    });
    (ended, mistakes)
}

pub fn run(RunRequest { source, max_cycles }: RunRequest) -> Ran {
    let (file, mut options) = (source.file(), Options::default());
    (options.max_cycles, options.reports_progress) = (max_cycles, true);
    match build(&source) {
        Ok(built) => either!(&built.program(), program => {
            let (ended, mistakes) = simulate(program, &options);
            let (outcome, warnings) = Outcome::of(&ended, program, &file);
            let fallback = built.assembly().fallback().map(Message::note);
            let notices = Notice::all(mistakes.into_iter().chain(warnings).chain(fallback), &file);
            Ran { outcome, cycles: ended.cpu.cycles(), notices }
        }),
        Err(rejection) => {
            let outcome = Outcome::Rejected { reason: for_the_page(rejection.to_string()) };
            Ran { outcome, cycles: 0, notices: Vec::new() }
        }
    }
}

#[derive(Deserialize, Tsify)]
pub struct ProfileRequest {
    source: Source,
    /// How long the run is.
    cycles: u64,
}

#[derive(Serialize, Tsify)]
pub struct LineCost {
    line: u32,
    cycles: u64,
}

#[derive(Default, Serialize, Tsify)]
pub struct Costs {
    lines: Vec<LineCost>,
    /// The cycles that were counted.
    cycles: u64,
    /// Whether those are only samples from all over the run.
    is_estimate: bool,
}

pub fn profile(ProfileRequest { source, cycles }: ProfileRequest) -> Costs {
    let Ok(built) = build(&source) else { return Costs::default() };
    let (is_estimate, mut options) = (cycles > PROFILED_CYCLES, Options::default());
    (options.max_cycles, options.profile) = (Some(PROFILED_CYCLES), true);
    let profile = either!(&built.program(), program => match is_estimate {
        true => Some(ppjc_views::sampled_profile(program, cycles)),
        false => simulate(program, &options).0.profile,
    });
    let Some(Profile { lines, total, .. }) = profile else { return Costs::default() };
    let lines = lines.iter().filter_map(|row| Some(LineCost { line: row.line?.0, cycles: row.cycles.total() }));
    Costs { lines: lines.collect(), cycles: total.total(), is_estimate }
}

/// The course's `test.in` and `test.out`.
#[derive(Serialize, Tsify)]
pub struct CaseFiles {
    input: String,
    expected: String,
}

#[derive(Serialize, Tsify)]
pub struct MadeCase {
    files: Option<CaseFiles>,
    notices: Vec<Notice>,
}

pub fn test_case(source: Source) -> MadeCase {
    let file = source.file();
    let (files, messages) = match labs::test_case(&file, None, &Limits::default()) {
        Ok(case) => (Some(CaseFiles { input: case.value.input, expected: case.value.expected }), case.warnings),
        Err(CaseError::Rejected(Rejection(messages)) | CaseError::Faults(messages)) => (None, messages),
    };
    MadeCase { files, notices: Notice::all(messages, &file) }
}
