//! Turns a failing test into a finding, by shrinking it to the smallest test that fails in the same way.

use std::io;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use ppjc_grader::{Case, Grade};
use proptest::strategy::ValueTree;

use crate::judge::{Examined, Flawed, Judge, MAX_STUDENT_CYCLES, Scope};
use crate::specimen::{Need, Specimen};
use crate::strategy::Programs;

/// After this much time, shrinking stops with the smallest test that it has found.
const SHRINKING_TIME: Duration = Duration::from_secs(90);
/// While shrinking, a program that runs longer is taken to loop.
const IMPATIENT_CYCLES: u64 = 5_000_000;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    Agreed,
    /// The generator made a program that is not a fair test.
    Discarded,
    Failed(Finding),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    pub seed: u64,
    /// The shrunk program. For labs 1 and 2, it is the definition and the input.
    pub source: String,
    pub description: String,
    /// The features or the error that are left in the shrunk test, with the most suspect first.
    pub needs: Vec<Need>,
    /// The shrunk test as a case for `ppjc test`.
    pub case: Option<Box<Case>>,
    /// How the solution did on that case.
    #[doc(hidden)]
    pub grade: Option<Box<Grade>>,
}

pub fn check_seed(programs: &Programs, judge: &Judge, seed: u64) -> io::Result<Verdict> {
    let specimen = Specimen::Program { source: programs.with_seed(seed).current(), profile: programs.profile };
    let started = Instant::now();
    Ok(match judge.examine(&specimen, Scope::Sample, MAX_STUDENT_CYCLES)? {
        Examined::Unfair => Verdict::Discarded,
        Examined::Sound => Verdict::Agreed,
        Examined::Flawed(flawed) => {
            let failure = Failure { seed, specimen, flawed, time: started.elapsed() };
            Verdict::Failed(failure.shrunk(judge, None, &[], &AtomicBool::new(false))?)
        }
    })
}

/// A test that has just failed.
pub struct Failure {
    pub seed: u64,
    pub specimen: Specimen,
    pub flawed: Flawed,
    pub time: Duration,
}

impl Failure {
    /// Shrinks the test. `usual_time` is the time that a passing test takes. If `stop` is set, the finding is the
    /// smallest test found so far. It gains none of the features that are `avoided`.
    pub fn shrunk(
        self,
        judge: &Judge,
        usual_time: Option<Duration>,
        avoided: &[Need],
        stop: &AtomicBool,
    ) -> io::Result<Finding> {
        let (scope, needs, started) = (Scope::Only(self.flawed.symptom), self.specimen.needs(), Instant::now());
        let cycles = self.flawed.grade.as_ref().and_then(|grade| grade.cycles).unwrap_or(0);
        let (impatient, cycles) = (self.impatient(judge, usual_time), IMPATIENT_CYCLES.max(2 * cycles));
        let mut steps = vec![(self.specimen.clone(), self.flawed)];
        let ending = self.specimen.shrink(|smaller| {
            if stop.load(Relaxed) || started.elapsed() > SHRINKING_TIME {
                return Break(Ok(()));
            }
            // A new feature or error could bring in another bug, or one that the user has asked to be spared.
            let may_gain =
                |need: &Need| matches!(need, Need::Feature(it) if it.comes_from_shrinking()) && !avoided.contains(need);
            if !smaller.needs().iter().all(|need| needs.contains(need) || may_gain(need)) {
                return Continue(false);
            }
            match impatient.examine(smaller, scope, cycles) {
                Ok(Examined::Flawed(still)) => steps.push((smaller.clone(), still)),
                Ok(_) => return Continue(false),
                Err(error) => return Break(Err(error)),
            }
            Continue(true)
        });
        let outcome = ending.break_value().unwrap_or(Ok(())).and_then(|()| confirm(&mut steps, judge, scope, stop));
        outcome.or_else(|error| if error.kind() == io::ErrorKind::Interrupted { Ok(()) } else { Err(error) })?;
        let (specimen, Flawed { description, grade, .. }) = steps.pop().expect("the first step is never dropped");
        let case = specimen.case().map(Box::new);
        Ok(Finding { seed: self.seed, source: specimen.text(), description, needs: specimen.needs(), case, grade })
    }

    /// Makes a judge with a shorter time limit, a few times what a test needs. Otherwise every step of shrinking a hang
    /// would wait for the full limit.
    fn impatient(&self, judge: &Judge, usual_time: Option<Duration>) -> Judge {
        let mut impatient = judge.clone();
        if let Judge::Solution(solution) = &mut impatient {
            let timeout = solution.sandbox.timeout;
            let needed = usual_time.or(Some(self.time).filter(|&time| time < timeout)).unwrap_or(timeout / 32);
            solution.sandbox.timeout = (6 * needed).max(Duration::from_millis(500)).min(timeout);
        }
        impatient
    }
}

/// Confirms the shrunk test under the full limits, since the shorter ones can take a slow run for a hang. More and more
/// steps of shrinking are undone, until the test fails again.
fn confirm(steps: &mut Vec<(Specimen, Flawed)>, judge: &Judge, scope: Scope, stop: &AtomicBool) -> io::Result<()> {
    let mut stride = 1;
    while let [_, .., (specimen, flawed)] = &mut steps[..]
        && matches!(judge, Judge::Solution(_))
        && !stop.load(Relaxed)
    {
        if let Examined::Flawed(confirmed) = judge.examine(specimen, scope, MAX_STUDENT_CYCLES)? {
            *flawed = confirmed;
            break;
        }
        steps.truncate(steps.len().saturating_sub(stride).max(1));
        stride *= 2;
    }
    Ok(())
}
