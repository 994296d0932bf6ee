//! Tests one specimen, on ppjc's engines or on someone's solution.

use std::io;
use std::mem::{Discriminant, discriminant};

use ppjc_grader::{Flaw, Grade, Solution};
use ppjc_ir::{FaultKind, OptLevel};

use crate::engines::Engine;
use crate::options::Profile;
use crate::reference::{Reference, SMALL_STACK};
use crate::specimen::Specimen;

/// A student's multiplication may add in a loop, and that takes long on large numbers without being wrong.
pub const MAX_STUDENT_CYCLES: u64 = 2_000_000_000;

/// What is being tested.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Judge {
    /// ppjc's own engines, and gcc on portable programs.
    Engines { with_gcc: bool },
    /// Someone's lab 3 under `Profile::Rules`, and otherwise their lab 4.
    Solution(Solution),
}

/// What a smaller test must also show, so that shrinking stays with one flaw.
#[derive(Clone, Copy, PartialEq)]
pub enum Symptom {
    Engine(Engine),
    FrontEnd,
    Solution(Discriminant<Flaw>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    /// The slow engines get only some programs.
    Sample,
    Everything,
    Only(Symptom),
}

impl Scope {
    fn wants(self, symptom: Symptom) -> bool {
        !matches!(self, Scope::Only(only) if only != symptom)
    }
}

pub enum Examined {
    Unfair,
    Sound,
    Flawed(Flawed),
}

#[derive(Clone)]
pub struct Flawed {
    pub symptom: Symptom,
    pub description: String,
    /// Of a solution, with what it wrote.
    pub grade: Option<Box<Grade>>,
}

/// What is wrong with what `judge` makes of `source`. `None` also if the program is no fair test.
pub fn find_flaw(source: &str, profile: Profile, judge: &Judge) -> io::Result<Option<String>> {
    let specimen = Specimen::Program { source: source.to_owned(), profile };
    Ok(match judge.examine(&specimen, Scope::Everything, MAX_STUDENT_CYCLES)? {
        Examined::Flawed(flawed) => Some(flawed.description),
        Examined::Unfair | Examined::Sound => None,
    })
}

impl Judge {
    pub(crate) fn examine(&self, specimen: &Specimen, scope: Scope, max_cycles: u64) -> io::Result<Examined> {
        match (self, specimen) {
            (Judge::Engines { with_gcc }, Specimen::Program { source, profile }) => {
                on_engines(source, Reference::new(source, *profile), *profile, *with_gcc, scope)
            }
            (Judge::Engines { .. }, Specimen::Pj(test)) => {
                match test.mistranslation().filter(|_| scope.wants(Symptom::FrontEnd)) {
                    Some(description) => {
                        Ok(Examined::Flawed(Flawed { symptom: Symptom::FrontEnd, description, grade: None }))
                    }
                    None => on_engines(&test.source, test.reference(), test.profile, false, scope),
                }
            }
            (Judge::Engines { .. }, _) => Ok(Examined::Unfair),
            (Judge::Solution(solution), _) => {
                let Some(case) = specimen.case() else { return Ok(Examined::Unfair) };
                let grade = solution.grade(&case, Some(max_cycles))?;
                // That is no bug of the solution's, and to pass over it would hide that nothing was tested.
                if let Some(flaw) = grade.flaw.as_ref().filter(|flaw| flaw.is_not_the_solutions()) {
                    return Err(io::Error::new(io::ErrorKind::Unsupported, flaw.to_string()));
                }
                let symptom = grade.flaw.as_ref().map(|flaw| Symptom::Solution(discriminant(flaw)));
                Ok(match symptom.filter(|&symptom| scope.wants(symptom)).zip(grade.explanation()) {
                    Some((symptom, description)) => {
                        Examined::Flawed(Flawed { symptom, description, grade: Some(grade.into()) })
                    }
                    None => Examined::Sound,
                })
            }
        }
    }
}

fn on_engines(
    source: &str,
    reference: Option<Reference>,
    profile: Profile,
    with_gcc: bool,
    scope: Scope,
) -> io::Result<Examined> {
    let Some(reference) = reference else { return Ok(Examined::Unfair) };
    let applies = |&engine: &Engine| match (engine, scope) {
        (Engine::Gcc, _) => with_gcc && profile == Profile::Portable,
        (Engine::Replay, _) => reference.run.result.is_err_and(|fault| fault.kind != FaultKind::StackOverflow),
        // Each level of a recursion has two frames there.
        (Engine::SplitFrisc(_), _) if reference.run.stack_peak > SMALL_STACK => false,
        (Engine::SplitArm(_), _) if reference.run.stack_peak > SMALL_STACK / 2 => false,
        (Engine::Arm(_), _) => reference.suits_arm(),
        // The SSA interpreter has a stack of its own size.
        (Engine::NativeSsa, _) => reference.run.stack_peak <= SMALL_STACK,
        (Engine::Split, Scope::Sample) => reference.run.steps % 8 == 1,
        (Engine::SplitFrisc(level), Scope::Sample) => reference.run.steps % 8 == 1 + level as u64,
        (Engine::SplitArm(level), Scope::Sample) => reference.run.steps % 8 == 3 + level as u64,
        (Engine::Jit(level @ (OptLevel::O0 | OptLevel::O1)), Scope::Sample) => reference.run.steps % 2 == level as u64,
        (Engine::Unlimited(_), Scope::Sample) => reference.run.steps % 2 == 0,
        (Engine::Baseline, Scope::Sample) => reference.run.steps % 2 == 1,
        _ => true,
    };
    for engine in Engine::ALL.into_iter().filter(applies).filter(|&engine| scope.wants(Symptom::Engine(engine))) {
        if let Some(description) = engine.disagreement(source, &reference, profile == Profile::Faults)? {
            return Ok(Examined::Flawed(Flawed { symptom: Symptom::Engine(engine), description, grade: None }));
        }
    }
    Ok(Examined::Sound)
}
