//! Runs the program of the Compile view: for its value, for its profile, or to make a test case.

use std::convert::Infallible;

use frisc_sim::{FaultKind, Machine};
use ppjc_driver::labs::{self, CaseError};
use ppjc_driver::{File, Rejection, compile};
use ppjc_ir::Limits;
use ppjc_views::{Ended, Event, Options, Program};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::notice::Notice;
use crate::source::Source;

/// A profile goes step by step, so it covers only so many cycles: about a second's worth.
const PROFILED_CYCLES: u64 = 10_000_000;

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
    instructions: u64,
    notices: Vec<Notice>,
}

pub fn run(RunRequest { source, max_cycles }: RunRequest) -> Ran {
    let (file, mut options) = (source.file(), Options::default());
    options.max_cycles = max_cycles;
    simulate(&source, &file, &options, |program, ended, mistakes| {
        let verdict = ended.verdict(program);
        let outcome = match verdict.result {
            Ok(value) => Outcome::Value { value },
            Err(_) if ended.fault.is_some_and(|fault| matches!(fault.kind, FaultKind::CycleLimit { .. })) => {
                Outcome::Unfinished
            }
            Err(fault) => Outcome::Fault { fault: Notice::new(*fault, &file).into() },
        };
        let notices = Notice::all(mistakes.into_iter().chain(verdict.warnings), &file);
        Ran { outcome, cycles: ended.cpu.cycles(), instructions: ended.cpu.instructions(), notices }
    })
    .unwrap_or_else(|rejection| {
        let outcome = Outcome::Rejected { reason: rejection.to_string() };
        Ran { outcome, cycles: 0, instructions: 0, notices: Vec::new() }
    })
}

#[derive(Serialize, Tsify)]
pub struct LineCost {
    line: u32,
    cycles: u64,
}

#[derive(Default, Serialize, Tsify)]
pub struct Costs {
    lines: Vec<LineCost>,
    /// The cycles of the part of the run that was profiled.
    cycles: u64,
}

pub fn profile(source: Source) -> Costs {
    let mut options = Options::default();
    (options.max_cycles, options.profile) = (Some(PROFILED_CYCLES), true);
    let costs = simulate(&source, &source.file(), &options, |_, ended, _| {
        let rows = ended.profile.iter().flat_map(|profile| &profile.lines);
        let lines = rows.filter_map(|row| Some(LineCost { line: row.line?.0, cycles: row.cycles.total() }));
        Costs { lines: lines.collect(), cycles: ended.cpu.cycles() }
    });
    costs.unwrap_or_default()
}

/// Simulates the program. `read` gets the run at its end, and the mistakes that it came to.
fn simulate<T>(
    source: &Source,
    file: &File,
    options: &Options,
    read: impl FnOnce(&Program, Ended, Vec<ppjc_driver::Message>) -> T,
) -> Result<T, Rejection> {
    let compilation =
        compile::frisc(compile::module(file)?.value, compile::source(file), &source.options(source.level))?;
    let (image, mut mistakes) = (compilation.assembly.image(Machine::default()), Vec::new());
    let program = Program::compiled(&image, &compilation);
    let Ok(ended) = ppjc_views::run::<_, Infallible>(&program, options, &|| false, &mut |event| {
        if let Event::Mistake(mistake) = event {
            mistakes.push(mistake);
        }
        Ok(())
    });
    Ok(read(&program, ended, mistakes))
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
