//! A fuzzing campaign tries one seed after another, on all cores. After each failure it avoids the feature that the
//! failure is blamed on, so that the next failure is a different bug. The findings do not depend on which thread is
//! quicker.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use ppjc_grader::Lab;
use proptest::strategy::ValueTree;

use crate::dice::{self, DIFFICULTIES};
use crate::feature::Feature;
use crate::finding::{Failure, Finding};
use crate::judge::{Examined, Judge, MAX_STUDENT_CYCLES, Scope};
use crate::options::Profile;
use crate::specimen::{Need, Specimen};
use crate::strategy::Programs;
use crate::{lexers, parsers, pj};

/// When a solution is tested, the seeds are taken in blocks of this many, and each block is sorted by difficulty.
const BLOCK: u64 = DIFFICULTIES * DIFFICULTIES;
/// How many times the generator may try, for one seed, to make a fair test that has only the allowed features.
const ATTEMPTS: usize = 300;
/// How many tests are made without a suspected feature, to see whether the failure happens without it too.
const PROBES: u64 = 45;
/// A campaign ends once so many failures have only repeated an earlier one.
const MAX_REPEATS: u64 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Programs(Profile),
    Lexers,
    Parsers,
    Pj(Lab, Profile),
}

pub struct Campaign<'a> {
    pub subject: Subject,
    pub judge: &'a Judge,
    pub without: Vec<Feature>,
    pub first_seed: u64,
    pub cases: Option<u64>,
    pub deadline: Option<Instant>,
    pub max_failures: u64,
    /// A flag that ends the campaign early, with the findings that it has so far.
    pub stop: &'a AtomicBool,
}

#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub agreed: u64,
    pub discarded: u64,
    pub failed: u64,
    /// What the failures were blamed on, which later tests have avoided.
    pub blamed: Vec<Need>,
    /// The failures that only repeated one that no feature was to blame for.
    pub repeated: u64,
    /// Whether even the plainest test fails, so that no other bug could be told from that one.
    pub is_blocked: bool,
}

/// What one thread has seen since the last failure.
#[derive(Default)]
struct Shift {
    /// The indices of the tests that showed no flaw.
    agreed: Vec<u64>,
    discarded: Vec<u64>,
    time_agreeing: Duration,
    failure: Option<(u64, Failure)>,
}

impl Campaign<'_> {
    /// Runs on the present pool of threads. `found` gets each finding at once, with what was avoided until then.
    pub fn run(&self, progress: &(dyn Fn(u64) + Sync), found: &mut dyn FnMut(&Finding, &[Need])) -> io::Result<Tally> {
        let (mut tally, mut next, mut usual_time) = (Tally::default(), 0, None);
        let mut unblamed = Vec::new();
        while tally.failed < self.max_failures && !tally.is_blocked && tally.repeated < MAX_REPEATS {
            let (taken, end) = (AtomicU64::new(next), AtomicU64::new(self.cases.unwrap_or(u64::MAX)));
            let shifts = rayon::broadcast(|_| self.work(&taken, &end, &tally.blamed, progress));
            let shifts = shifts.into_iter().collect::<io::Result<Vec<_>>>()?;
            // The seeds that were tried past the first failure are tried again, without the feature that it is blamed
            // on.
            let before_end =
                |indices: &[u64]| indices.iter().filter(|&&index| index < end.load(Relaxed)).count() as u64;
            for shift in &shifts {
                tally.agreed += before_end(&shift.agreed);
                tally.discarded += before_end(&shift.discarded);
                usual_time = usual_time.max(shift.time_agreeing.checked_div(shift.agreed.len() as u32));
            }
            let first = shifts.into_iter().filter_map(|shift| shift.failure).min_by_key(|(index, _)| *index);
            let Some((index, failure)) = first else { break };
            let finding = self.finding(failure, usual_time, &tally.blamed)?;
            next = index + 1;
            // A bug that no feature is to blame for cannot be avoided, so it comes again.
            if unblamed.contains(&finding.needs) {
                tally.repeated += 1;
                continue;
            }
            found(&finding, &tally.blamed);
            tally.failed += 1;
            tally.is_blocked =
                tally.failed < self.max_failures && finding.needs.is_empty() && self.fails(self.plainest())?;
            match self.culprit(&finding)? {
                Some(culprit) => tally.blamed.push(culprit),
                None => unblamed.push(finding.needs),
            }
        }
        Ok(tally)
    }

    /// Shrinks a failure, until it has no suspect feature that it can do without.
    fn finding(&self, failure: Failure, usual_time: Option<Duration>, blamed: &[Need]) -> io::Result<Finding> {
        let mut avoided: Vec<Need> =
            blamed.iter().cloned().chain(self.without.iter().copied().map(Need::Feature)).collect();
        let mut finding = failure.shrunk(self.judge, usual_time, &avoided, self.stop)?;
        while let Some(plainer) = self.without_the_suspect(&finding, blamed)? {
            avoided.extend(finding.needs.first().cloned());
            finding = plainer.shrunk(self.judge, usual_time, &avoided, self.stop)?;
        }
        Ok(finding)
    }

    /// The first of the finding's needs that deserves the blame. One that nearly every test has deserves it only if its
    /// plainest use fails too.
    fn culprit(&self, finding: &Finding) -> io::Result<Option<Need>> {
        for need in &finding.needs {
            let plainest = match (need, self.subject) {
                (Need::Feature(feature), Subject::Programs(profile)) if self.is_for_solution() => {
                    feature.plainest_use().map(|source| Specimen::Program { source: source.to_owned(), profile })
                }
                _ => None,
            };
            if plainest.is_none() || self.fails(plainest)? {
                return Ok(Some(need.clone()));
            }
        }
        Ok(None)
    }

    /// The test that no solution with any merit fails. Labs 1 and 2 of ppjC have none that is plainer than a shrunk one.
    fn plainest(&self) -> Option<Specimen> {
        match self.subject {
            Subject::Programs(profile) => {
                Some(Specimen::Program { source: "int main(void) {\n    return 1;\n}\n".to_owned(), profile })
            }
            Subject::Pj(lab, profile) => {
                Some(Specimen::Pj(pj::PjTest { source: "rez = 1\n".to_owned(), lab, profile }))
            }
            Subject::Lexers | Subject::Parsers => None,
        }
    }

    /// Whether the test fails. Without a test, nothing speaks for the solution.
    fn fails(&self, specimen: Option<Specimen>) -> io::Result<bool> {
        match specimen.map(|specimen| self.judge.examine(&specimen, Scope::Sample, MAX_STUDENT_CYCLES)) {
            Some(Ok(examined)) => Ok(matches!(examined, Examined::Flawed(_))),
            Some(Err(error)) if error.kind() == io::ErrorKind::Interrupted => Ok(false),
            Some(Err(error)) => Err(error),
            None => Ok(true),
        }
    }

    /// Tries one index after another until it reaches `end`. A failure lowers `end` to its own index.
    fn work(&self, taken: &AtomicU64, end: &AtomicU64, blamed: &[Need], progress: &dyn Fn(u64)) -> io::Result<Shift> {
        let mut shift = Shift::default();
        while !self.stop.load(Relaxed) && self.deadline.is_none_or(|deadline| Instant::now() < deadline) {
            let index = taken.fetch_add(1, Relaxed);
            if index >= end.load(Relaxed) {
                break;
            }
            let (seed, started) = (self.seed(index), Instant::now());
            let Some(specimen) = self.specimen(seed, blamed) else {
                shift.discarded.push(index);
                continue;
            };
            match self.judge.examine(&specimen, Scope::Sample, MAX_STUDENT_CYCLES) {
                Ok(Examined::Unfair) => shift.discarded.push(index),
                Ok(Examined::Sound) => {
                    shift.agreed.push(index);
                    shift.time_agreeing += started.elapsed();
                }
                Ok(Examined::Flawed(flawed)) => {
                    end.fetch_min(index, Relaxed);
                    shift.failure = Some((index, Failure { seed, specimen, flawed, time: started.elapsed() }));
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => break,
                Err(error) => {
                    end.store(0, Relaxed);
                    return Err(error);
                }
            }
            progress(index + 1);
        }
        Ok(shift)
    }

    /// Checks a suspected feature before it gets the blame. Shrinking can leave an innocent feature in, such as the
    /// loop that makes a wrong `<=` matter. So some tests are made of only the other features, and any that fails takes
    /// the finding's place.
    fn without_the_suspect(&self, finding: &Finding, blamed: &[Need]) -> io::Result<Option<Failure>> {
        let [Need::Feature(_), others @ ..] = &finding.needs[..] else { return Ok(None) };
        if others.is_empty() || self.max_failures == 1 || !self.is_for_solution() {
            return Ok(None);
        }
        let is_kept = |feature: Feature| {
            others.iter().any(|other| matches!(other, Need::Feature(other) if !other.is_allowed(&[feature])))
        };
        let absent = Feature::ALL.iter().map(|entry| entry.1).filter(|&feature| !is_kept(feature));
        let avoided: Vec<Need> = blamed.iter().cloned().chain(absent.map(Need::Feature)).collect();
        let seeds = (1..=PROBES)
            .map(|probe| finding.seed.wrapping_add(probe) % (u64::MAX / DIFFICULTIES) * DIFFICULTIES + probe % 3);
        for specimen in seeds.filter_map(|seed| self.specimen(seed, &avoided)) {
            let started = Instant::now();
            match self.judge.examine(&specimen, Scope::Sample, MAX_STUDENT_CYCLES) {
                Ok(Examined::Flawed(flawed)) => {
                    return Ok(Some(Failure { seed: finding.seed, specimen, flawed, time: started.elapsed() }));
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => break,
                other => _ = other?,
            }
        }
        Ok(None)
    }

    fn is_for_solution(&self) -> bool {
        matches!(self.judge, Judge::Solution(_))
    }

    fn seed(&self, index: u64) -> u64 {
        let start = index / BLOCK * BLOCK;
        let end = start.saturating_add(BLOCK).min(self.cases.unwrap_or(u64::MAX));
        let mut seeds: Vec<u64> = (start..end).map(|index| self.first_seed.wrapping_add(index)).collect();
        if self.is_for_solution() {
            seeds.sort_by_key(|&seed| dice::difficulty(seed));
        }
        seeds[(index - start) as usize]
    }

    /// Generates the test for `seed`. Returns `None` if the seed gives no fair test that avoids both `blamed` and the
    /// features that the user has left out.
    fn specimen(&self, seed: u64, blamed: &[Need]) -> Option<Specimen> {
        let features =
            blamed.iter().filter_map(|need| if let Need::Feature(feature) = need { Some(*feature) } else { None });
        let without: Vec<Feature> = self.without.iter().copied().chain(features).collect();
        let programs = |profile| Programs { profile, without: without.clone() };
        let (mut rng, difficulty) = (dice::seeded(seed), dice::difficulty(seed));
        let mut generate = || match self.subject {
            Subject::Programs(profile) => {
                Specimen::Program { source: programs(profile).at_difficulty(&mut rng, difficulty), profile }
            }
            Subject::Lexers => Specimen::Lexer(lexers::generate(&mut rng, &without, difficulty)),
            Subject::Parsers => Specimen::Parser(parsers::generate(&mut rng, &without, difficulty)),
            Subject::Pj(lab, profile) => Specimen::Pj(pj::generate(&mut rng, lab, profile, &without, difficulty)),
        };
        let is_wanted = |specimen: &Specimen| {
            specimen.error().is_none_or(|error| !blamed.iter().any(|need| need.is_like(&error)))
                && specimen.case().is_some()
                && specimen.features().iter().all(|feature| feature.is_allowed(&without))
        };
        match self.subject {
            Subject::Programs(profile) if !self.is_for_solution() => {
                Some(Specimen::Program { source: programs(profile).with_seed(seed).current(), profile })
            }
            _ => (0..ATTEMPTS).map(|_| generate()).find(is_wanted),
        }
    }
}
