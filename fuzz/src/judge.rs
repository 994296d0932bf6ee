//! Tests one program, and shrinks it if it shows a flaw.

use std::io;
use std::mem::{Discriminant, discriminant};
use std::time::{Duration, Instant};

use ppjc_grader::{Flaw, Solution};
use ppjc_ir::FaultKind;
use proptest::strategy::ValueTree;

use crate::engines::Engine;
use crate::reference::{Reference, SMALL_STACK, is_fair, test_case};
use crate::{Profile, Programs};

/// After this, shrinking settles for what it has.
const SHRINKING_TIME: Duration = Duration::from_secs(90);
/// A student's multiplication may add in a loop, and that takes long on large numbers without being wrong.
const MAX_STUDENT_CYCLES: u64 = 2_000_000_000;

/// What is being tested.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Judge {
    /// ppjc's own engines, and gcc on portable programs.
    Engines { with_gcc: bool },
    /// Someone's lab 3 under `Profile::Rules`, and otherwise their lab 4.
    Solution(Solution),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    Agreed,
    /// The generator made a program that is no fair test.
    Discarded,
    Failed(Finding),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    pub seed: u64,
    /// Shrunk.
    pub source: String,
    pub description: String,
}

/// What a smaller program must also show, so that shrinking stays with one flaw.
#[derive(Clone, Copy, PartialEq)]
enum Symptom {
    Engine(Engine),
    Solution(Discriminant<Flaw>),
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    /// The slow engines get only some programs.
    Sample,
    Everything,
    Only(Symptom),
}

enum Examined {
    Unfair,
    Sound,
    Flawed(Symptom, String),
}

pub fn check_seed(programs: &Programs, judge: &Judge, seed: u64) -> io::Result<Verdict> {
    let mut tree = programs.with_seed(seed);
    let mut source = tree.current();
    let (symptom, mut description) = match judge.examine(&source, programs.profile, Scope::Sample)? {
        Examined::Unfair => return Ok(Verdict::Discarded),
        Examined::Sound => return Ok(Verdict::Agreed),
        Examined::Flawed(symptom, description) => (symptom, description),
    };
    // Every step of shrinking a hang waits for the time limit, so that is cut down to what small programs need.
    let mut impatient = judge.clone();
    if let Judge::Solution(solution) = &mut impatient {
        solution.sandbox.timeout = patience(judge, programs.profile, solution.sandbox.timeout)?;
    }
    let started = Instant::now();
    let mut has_proposal = tree.simplify();
    while has_proposal && started.elapsed() < SHRINKING_TIME {
        has_proposal = match impatient.examine(&tree.current(), programs.profile, Scope::Only(symptom))? {
            Examined::Flawed(_, still) => {
                (source, description) = (tree.current(), still);
                tree.simplify()
            }
            Examined::Unfair | Examined::Sound => tree.complicate(),
        };
    }
    Ok(Verdict::Failed(Finding { seed, source, description }))
}

/// A few times what the solution takes for the least program.
fn patience(judge: &Judge, profile: Profile, timeout: Duration) -> io::Result<Duration> {
    let started = Instant::now();
    judge.examine("int main(void) { return 0; }", profile, Scope::Sample)?;
    Ok((8 * started.elapsed()).max(Duration::from_millis(500)).min(timeout))
}

/// What is wrong with what `judge` makes of `source`. `None` also if the program is no fair test.
pub fn find_flaw(source: &str, profile: Profile, judge: &Judge) -> io::Result<Option<String>> {
    Ok(match judge.examine(source, profile, Scope::Everything)? {
        Examined::Flawed(_, description) => Some(description),
        Examined::Unfair | Examined::Sound => None,
    })
}

impl Judge {
    fn examine(&self, source: &str, profile: Profile, scope: Scope) -> io::Result<Examined> {
        let is_wanted = |symptom| !matches!(scope, Scope::Only(only) if only != symptom);
        match self {
            Judge::Engines { with_gcc } => {
                let Some(reference) = Reference::new(source, profile) else { return Ok(Examined::Unfair) };
                let applies = |&engine: &Engine| match (engine, scope) {
                    (Engine::Gcc, _) => *with_gcc && profile == Profile::Portable,
                    (Engine::Replay, _) => {
                        reference.run.result.is_err_and(|fault| fault.kind != FaultKind::StackOverflow)
                    }
                    // Each level of a recursion has two frames there.
                    (Engine::SplitFrisc(_), _) if reference.run.stack_peak > SMALL_STACK => false,
                    (Engine::Split, Scope::Sample) => reference.run.steps % 8 == 1,
                    (Engine::SplitFrisc(level), Scope::Sample) => reference.run.steps % 8 == 1 + level as u64,
                    (Engine::Unlimited(_), Scope::Sample) => reference.run.steps % 2 == 0,
                    _ => true,
                };
                for engine in
                    Engine::ALL.into_iter().filter(applies).filter(|&engine| is_wanted(Symptom::Engine(engine)))
                {
                    if let Some(description) = engine.disagreement(source, &reference, profile == Profile::Faults)? {
                        return Ok(Examined::Flawed(Symptom::Engine(engine), description));
                    }
                }
                Ok(Examined::Sound)
            }
            Judge::Solution(solution) => {
                let Some(case) = test_case(source, profile).filter(|_| is_fair(source, profile)) else {
                    return Ok(Examined::Unfair);
                };
                let flaw = solution.grade(&case, Some(MAX_STUDENT_CYCLES))?.flaw;
                Ok(match flaw.map(|flaw| (Symptom::Solution(discriminant(&flaw)), flaw)) {
                    Some((symptom, flaw)) if is_wanted(symptom) => Examined::Flawed(symptom, flaw.to_string()),
                    _ => Examined::Sound,
                })
            }
        }
    }
}
