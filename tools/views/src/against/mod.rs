//! Compares the run of anyone's assembly with the source that it was compiled from, and names the first difference.
//!
//! ```text
//! source ─ history ────────────────┬─ matching, globals ─ comparer ─ difference
//! assembly ─ survey ─ conventions ─┘
//! ```
//!
//! The compiler's order of evaluation is not known, and nor is, without telling labels, which routine is which. So the
//! comparison is tried under each assumption, and the one that holds for longest is believed.

mod arguments;
mod comparer;
mod difference;
mod globals;
mod history;
mod labels;
mod matching;

use comparer::{Comparer, Doubt, Strictness};
pub use difference::Difference;
use globals::Homes;
use history::{History, MAX_STEPS};
use matching::Matching;
use ppjc_driver::labs::source::Meaning;
use ppjc_driver::{File, Message, Rejection};
use ppjc_frontend::Diagnostic;
use ppjc_machine::program::RESHAPED;
use ppjc_render::shortened;

use crate::checks::Preserved;
use crate::ending::Ended;
use crate::flow::Register;
use crate::processor::{Processor, Run};
use crate::program::Program;
use crate::routines::Routines;
use crate::survey::{Followed, Reach, Survey, follow};

/// No compiler spends more instructions than this on one step of the source, apart from a loop that multiplies.
const SLOWEST: u64 = 200;

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How many instructions are followed. The rest of a run is done at full speed, to see how it ends.
    pub instructions: u64,
    pub max_cycles: u64,
    pub preserved: Preserved,
}

impl Default for Options {
    fn default() -> Options {
        Options { instructions: 20_000_000, max_cycles: 1 << 30, preserved: Preserved::default() }
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// How the routines and the globals were matched, and what else was assumed.
    pub notes: Vec<Message>,
    /// The warnings of `--lint` up to the difference. The first is most likely its cause.
    pub warnings: Vec<Message>,
    pub verdict: Verdict,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    /// The run does what the source does, and has this result.
    Same(i32),
    Different(Box<Difference>),
    /// The two cannot be compared, for this reason.
    Unknown(Box<Message>),
}

/// Compares the run with `source`, which is a source or a tree of either language.
pub fn compare<P: Processor>(
    program: &Program<P>,
    source: &File,
    options: &Options,
    should_stop: &dyn Fn() -> bool,
) -> Result<Comparison, Rejection> {
    let meaning = Meaning::read(source)?;
    let reach = Reach { instructions: options.instructions, max_cycles: Some(options.max_cycles), should_stop };
    let survey = Survey::of(program, reach, Some(options.preserved));
    let mut cpu = survey.followed.run.cpu().clone();
    let finish = || (!survey.is_endless).then(|| cpu.run_unless(reach.max_cycles, &|_| should_stop()));
    let end = survey.followed.end.or_else(finish);
    let result = end.and_then(Result::ok).map(|()| cpu.register(Register::RESULT) as i32);
    let reach = Reach { instructions: survey.followed.run.cpu().instructions() + 1, ..reach };
    let search = Search { program, survey: &survey, routines: Routines::find::<P>(&program.map), reach, result };
    let (notes, mut verdict) = search.run(&meaning);
    // A run that has left its code shows nothing in the debugger, so the step to look at is its first mistake.
    if let Verdict::Different(difference) = &mut verdict
        && difference.message.file.is_none()
        && let Some(cause) = survey.warnings.first().filter(|it| it.time <= difference.time)
    {
        difference.step = cause.time;
    }
    let until = if let Verdict::Different(difference) = &verdict { difference.time } else { u64::MAX };
    let of_the_run = survey.warnings.into_iter().filter(|it| it.time <= until).map(|it| it.message);
    let of_the_data = meaning.modules().take(1).flat_map(|it| Homes::find(&it, &program.map).warnings);
    let warnings = of_the_data.chain(of_the_run).collect();
    Ok(Comparison { notes: notes.into_iter().map(Message::note).collect(), warnings, verdict })
}

/// One comparison, under one order of evaluation and one matching.
struct Attempt {
    notes: Vec<String>,
    verdict: Verdict,
    doubt: Option<Doubt>,
    calls: u64,
    /// The matching, if it rests on the order of calls.
    guess: Option<Matching>,
}

impl Attempt {
    /// For how many calls the run was seen to keep to the source, and then for how long.
    fn progress(&self) -> [u64; 2] {
        match (&self.verdict, self.doubt) {
            (Verdict::Different(_), Some(doubt)) => [doubt.calls, doubt.time],
            (Verdict::Different(difference), None) => [self.calls, difference.time],
            _ => [u64::MAX; 2],
        }
    }
}

struct Search<'a, P: Processor> {
    program: &'a Program<'a, P>,
    survey: &'a Survey<P>,
    routines: Routines,
    reach: Reach<'a>,
    /// R6 at the end of the run, if that has ended well.
    result: Option<i32>,
}

fn unknown(reason: String, help: &str) -> Verdict {
    Verdict::Unknown(Box::new(Diagnostic::error(0..0, reason).help(help).into()))
}

impl<P: Processor> Search<'_, P> {
    fn run(&self, meaning: &Meaning) -> (Vec<String>, Verdict) {
        let (map, mut attempts, mut is_right) = (&self.program.map, Vec::<Attempt>::new(), false);
        for module in meaning.modules() {
            let history = match History::record(module) {
                Ok(history) => history,
                Err(_) if !attempts.is_empty() => continue,
                Err(fault) if History::is_too_long(fault) => {
                    let reason =
                        format!("the source is still running after {MAX_STEPS} steps, which is too long to compare");
                    return (Vec::new(), unknown(reason, "give it smaller numbers to work on"));
                }
                Err(fault) => {
                    let reason = format!("the source itself ends in a fault: {fault}");
                    return (Vec::new(), unknown(reason, "the course does not define what such a program does"));
                }
            };
            let matchings = match Matching::candidates(&history, map, &self.routines, &self.survey.conventions) {
                Ok(matchings) => matchings,
                Err(function) => return (Vec::new(), self.unmatched(&history, history.name(function))),
            };
            let homes = Homes::find(&history.module, map);
            is_right |= self.result == Some(history.result);
            let levels = [Strictness::Strict, Strictness::Lenient]
                .into_iter()
                .take(1 + usize::from(self.result == Some(history.result)));
            for (matching, strictness) in matchings.iter().flat_map(|it| levels.clone().map(move |level| (it, level))) {
                let attempt = self.attempt(&history, matching, &homes, strictness);
                if !matches!(attempt.verdict, Verdict::Different(_)) {
                    return (attempt.notes, attempt.verdict);
                }
                attempts.extend((strictness == Strictness::Strict).then_some(attempt));
            }
        }
        self.most_likely(attempts, is_right)
    }

    fn unmatched(&self, history: &History, name: &str) -> Verdict {
        let ending = self.result.map_or("does not end well".to_owned(), |result| format!("gives {result}"));
        let reason = format!("cannot match the program to the source: no routine is sure to be `{}`", shortened(name));
        let help =
            "name each routine after its function, as in `F_FACT`, and check that this is the program's own source";
        unknown(reason, &format!("the source gives {}, and the program {ending}\n{help}", history.result))
    }

    /// Chooses among attempts that have all found a difference. `is_right` says that the run's result is the source's.
    fn most_likely(&self, mut attempts: Vec<Attempt>, is_right: bool) -> (Vec<String>, Verdict) {
        attempts.sort_by_key(|attempt| (std::cmp::Reverse(attempt.progress()), attempt.doubt.is_none()));
        let best = attempts.remove(0);
        let is_rival = |other: &Attempt| other.progress() == best.progress() && other.guess != best.guess;
        let verdict = match best.doubt {
            _ if is_right && self.is_reshaped() => unknown(
                "the result is right, but this code is optimised so far that its calls are not the source's".to_owned(),
                "compare code that was compiled with less optimisation",
            ),
            Some(Doubt { line, .. }) => unknown(
                format!(
                    "what the source does depends on the order of the calls on line {line}, which the manual leaves free"
                ),
                "put each of those calls in a statement of its own",
            ),
            None if best.guess.is_some() && attempts.iter().any(is_rival) => unknown(
                "cannot match the program to the source: the order of calls fits several of its routines".to_owned(),
                "name each routine after its function, as in `F_FACT`",
            ),
            None => return (best.notes, best.verdict),
        };
        (Vec::new(), verdict)
    }

    /// Whether the assembly says of itself that it is optimised. gcc gives its goal as attribute 30, which is 6 for none.
    fn is_reshaped(&self) -> bool {
        let says_so = |line: &&str| match line.trim().strip_prefix(".eabi_attribute 30,") {
            Some(goal) => goal.trim() != "6",
            None => line.ends_with(RESHAPED),
        };
        self.program.map.assembly_lines.iter().any(says_so)
    }

    fn attempt(&self, history: &History, matching: &Matching, homes: &Homes, strictness: Strictness) -> Attempt {
        let (program, map) = (self.program, &self.program.map);
        let mut comparer = Comparer::new(history, matching, homes, &self.survey.conventions, strictness);
        let Followed { run, follower, end } =
            follow(program, self.reach, &mut comparer, |it, _| it.difference.is_none());
        let idle = run.cpu().instructions() - comparer.last_event;
        let is_endless = self.result.is_none() && idle > (SLOWEST * history.steps).min(self.reach.instructions / 2);
        follower.with_scene(map, run.cpu(), |scene| match end {
            _ if comparer.difference.is_some() => {}
            Some(Ok(())) => comparer.halted(scene),
            Some(Err(fault)) => {
                let error = Ended::new(program, run.cpu().clone(), Some(fault)).verdict(program).result.err();
                comparer
                    .failed(scene, &format!("faults: {}", error.map(|it| it.diagnostic.message).unwrap_or_default()));
            }
            None if is_endless => comparer.failed(scene, &format!("is still running after {idle} more instructions")),
            None => {}
        });
        let mut notes = [matching.describe(history, map), homes.notes.clone()].concat();
        let verdict = match (comparer.difference, end) {
            (Some(difference), _) => {
                let undefined = history.undefined.iter().map(|(what, line)| format!("{what}, on line {line}"));
                notes.extend(matching::sentence(
                    "the source relies on what the manual leaves undefined",
                    undefined.collect(),
                ));
                Verdict::Different(difference.into())
            }
            (None, Some(_)) => {
                let note = "the program leaves out some calls or stores, as an optimiser may, and that changes nothing";
                notes.extend((strictness == Strictness::Lenient).then(|| note.to_owned()));
                Verdict::Same(history.result)
            }
            (None, None) => unknown(
                format!(
                    "there is no difference in the first {} instructions, and no more were followed",
                    run.cpu().instructions()
                ),
                "give the program smaller numbers to work on",
            ),
        };
        let guess = Some(matching.clone()).filter(Matching::is_by_order);
        Attempt { notes, verdict, doubt: comparer.doubt, calls: comparer.calls, guess }
    }
}
