//! `ppjc fuzz`: tests ppjc's engines against each other, or someone's solution against ppjc.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant, SystemTime};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ppjc_fuzz::{Campaign, Feature, Finding, Judge, Need, Profile, Subject, Tally};
use ppjc_grader::{Lab, Series, Submission, Task};
use ppjc_render::visible;

use super::{explain, options, solution};
use crate::failure::{Failure, Outcome};
use crate::io::report::Reporter;
use crate::io::{output, signals};

const DEFAULT_CASES: u64 = 1_000;

#[derive(clap::Args)]
pub struct Args {
    /// The first case's seed; each further case has the next [default: from the clock]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many programs to try [default: 1000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cases: Option<u64>,
    /// How long to go on instead
    #[arg(long, value_name = "N", value_parser = options::seconds)]
    seconds: Option<Duration>,
    /// What the programs may rely on [default: full, or portable for a solution]
    #[arg(long)]
    profile: Option<ProfileName>,
    /// Leave these out of the tests
    #[arg(long, value_name = "FEATURES", value_delimiter = ',', value_parser = features())]
    without: Vec<Feature>,
    /// Do not ask gcc about portable programs, even if it is installed
    #[arg(long)]
    no_gcc: bool,
    /// Stop after this many different failures
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    max_failures: u64,
    /// Save each failure in DIR, as a case for `ppjc test`
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    language: options::LanguageChoice,
    /// Which lab the solution solves [default: found from its files, or 4 with --cmd]
    #[arg(long, value_name = "N", value_parser = options::lab)]
    lab: Option<Lab>,
    #[command(flatten, next_help_heading = "To test your own solution")]
    running: solution::Args,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ProfileName {
    /// Nothing that the lab manual leaves undefined
    Portable,
    /// Also what ppjc defines, such as overflow and the order of evaluation
    Full,
    /// Also division by zero, bad indices and stack overflow
    Faults,
}

impl From<ProfileName> for Profile {
    fn from(name: ProfileName) -> Profile {
        match name {
            ProfileName::Portable => Profile::Portable,
            ProfileName::Full => Profile::Full,
            ProfileName::Faults => Profile::Faults,
        }
    }
}

fn features() -> impl TypedValueParser<Value = Feature> {
    let names = PossibleValuesParser::new(Feature::ALL.iter().map(|entry| entry.0));
    names
        .try_map(|name| Feature::ALL.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or("no such feature"))
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    args.out.as_deref().map_or(Ok(()), output::create_directory)?;
    if args.running.has_solution() {
        return fuzz_solution(args, report);
    } else if args.lab.is_some() {
        return Err(Failure::Usage("--lab needs a solution to test: name it with --solution or --cmd".to_owned()));
    }
    let profile = args.profile.map_or(Profile::Full, Profile::from);
    let is_pj = args.language.series() == Some(Series::Pj);
    let subject = if is_pj { Subject::Pj(Lab::CodeGeneration, profile) } else { Subject::Programs(profile) };
    let with_gcc = !is_pj && profile == Profile::Portable && !args.no_gcc && ppjc_fuzz::has_gcc();
    let stop = signals::catch_endings().map_err(solution::failure)?;
    show_each_panic_once();
    fuzz(args, subject, &Judge::Engines { with_gcc }, &stop, report)
}

fn fuzz_solution(args: &Args, report: &Reporter) -> Outcome {
    let profile = args.profile.map_or(Profile::Portable, Profile::from);
    if profile == Profile::Faults {
        return Err(Failure::Usage("the course defines no faults, so a solution cannot be tested on them".to_owned()));
    }
    let (running, sandbox) = (&args.running, args.running.sandbox()?);
    let mut submission =
        Submission::open(running.solution.as_deref(), &running.overrides()).map_err(|error| running.refusal(error))?;
    let task = choose_task(args, &submission, report)?;
    let prepared = submission.prepare(task, &sandbox).map_err(|error| running.refusal(error))?;
    if !running.has_command() {
        solution::announce(task, &prepared.recipe, report);
    }
    let subject = match task.lab {
        lab if task.series == Series::Pj => Subject::Pj(lab, profile),
        Lab::Lexer => Subject::Lexers,
        Lab::Parser => Subject::Parsers,
        Lab::Semantics => Subject::Programs(Profile::Rules),
        Lab::CodeGeneration => Subject::Programs(profile),
    };
    let outcome = fuzz(args, subject, &Judge::Solution(prepared.solution.clone()), &sandbox.interrupted, report);
    solution::announce_analyser(task, &prepared, report);
    outcome
}

/// Chooses the last lab that the submission solves, since each lab builds on those before it.
fn choose_task(args: &Args, submission: &Submission, report: &Reporter) -> Outcome<Task> {
    // A bare command shows nothing of its series.
    let series = args.language.series().or(args.running.has_command().then_some(Series::PpjC));
    let is_wanted =
        |task: &Task| series.is_none_or(|series| series == task.series) && args.lab.is_none_or(|lab| lab == task.lab);
    let wanted: Vec<Task> = Task::all().filter(is_wanted).collect();
    let choice = submission.choose(&wanted);
    match choice.tasks[..] {
        [] => Err(Failure::Usage(match wanted[..] {
            [task, ..] if args.lab.is_some() && !args.running.has_command() => {
                format!("the solution is not for {task}, whose entry point is {}", task.entry())
            }
            _ if series == Some(Series::Pj) => "each of PJ's labs is one program: name it with --cmd".to_owned(),
            _ => "labs 1 and 2 take --generator and --analyzer, and labs 3 and 4 take --cmd".to_owned(),
        })),
        [_, last] if last.analyser_entry().is_some() && args.running.has_command() => {
            Err(Failure::Usage("say which lab the generator is for, with `--lab 1` or `--lab 2`".to_owned()))
        }
        [.., task] => {
            if choice.is_guess {
                report.note(format_args!("its files look like {task}; `--lab` asks for another"));
            }
            Ok(task)
        }
    }
}

fn fuzz(args: &Args, subject: Subject, judge: &Judge, stop: &AtomicBool, report: &Reporter) -> Outcome {
    let clock = || {
        SystemTime::now()
            .duration_since(SystemTime::UNIX_EPOCH)
            .map_or(0, |time| time.as_micros() as u64 % 1_000_000 * 1_000_000)
    };
    let started = Instant::now();
    let campaign = Campaign {
        subject,
        judge,
        without: args.without.clone(),
        first_seed: args.seed.unwrap_or_else(clock),
        cases: args.cases.or(args.seconds.is_none().then_some(DEFAULT_CASES)),
        deadline: args.seconds.map(|seconds| started + seconds),
        max_failures: args.max_failures,
        stop,
    };
    let (bar, mut shown) = (solution::progress_bar(campaign.cases), Ok(()));
    let mut found = |finding: &Finding, avoided: &[Need]| {
        // The finding is saved before it is printed, since the terminal may be gone.
        let saved = args.out.as_deref().map(|out| save(out, finding, subject)).transpose();
        let printed = bar.suspend(|| output::print(describe(finding, avoided, saved.as_ref().ok().cloned().flatten())));
        if shown.is_ok() {
            shown = saved.and(printed);
        }
    };
    let tally = args.running.pool()?.install(|| campaign.run(&|done| bar.set_position(done), &mut found));
    bar.finish_and_clear();
    let tally = tally.map_err(solution::failure)?;
    output::print(summary(&campaign, &tally))?;
    let rate = (tally.agreed + tally.failed) as f64 / started.elapsed().as_secs_f64();
    report.statistic("programs per second", format_args!("{rate:.0}"));
    shown?;
    match (stop.load(Relaxed), judge) {
        (true, Judge::Solution(_)) => Err(Failure::Usage("interrupted".to_owned())),
        (true, _) => Err(Failure::Interrupted(Vec::new())),
        (false, _) if tally.failed > 0 => Err(Failure::FAILED_TEST),
        (false, _) => Ok(()),
    }
}

fn describe(finding: &Finding, avoided: &[Need], saved: Option<Saved>) -> String {
    let mut text = format!("seed {}: {}\n", finding.seed, finding.description);
    if let (Some(case), Some(grade)) = (&finding.case, &finding.grade) {
        text.extend(explain::failure(case, grade, explain::Source::Shown).iter().map(|line| visible(line) + "\n"));
    }
    if !finding.needs.is_empty() {
        text += &format!("it needs: {}\n", list(&finding.needs));
    }
    if !avoided.is_empty() {
        text += &format!("it was found without: {}\n", list(avoided));
    }
    if let Some(Saved { folder, debug }) = saved {
        text += &format!("it is saved in {}\n", visible(&folder.to_string_lossy()));
        text.extend(debug.map(|command| format!("$ {}\n", visible(&command))));
    }
    format!("{text}\n{}\n", finding.source)
}

fn summary(campaign: &Campaign, Tally { agreed, discarded, failed, blamed, repeated, is_blocked }: &Tally) -> String {
    let mut text = String::new();
    if *is_blocked {
        text += "even the plainest test fails, so no other bug can be told from that one\n";
    }
    if *repeated > 0 {
        text += &format!("{repeated} more failed like an earlier one, which no one construct is to blame for\n");
    }
    if campaign.max_failures > 1 && !blamed.is_empty() {
        text += &format!("blamed, and then left out: {}\n", list(blamed));
    }
    let gcc = if matches!(campaign.judge, Judge::Engines { with_gcc: true }) { ", with gcc" } else { "" };
    format!(
        "{text}{} programs from seed {}{gcc}: {failed} failed, {discarded} discarded\n",
        agreed + failed,
        campaign.first_seed
    )
}

fn list(needs: &[Need]) -> String {
    needs.iter().map(Need::to_string).collect::<Vec<_>>().join(", ")
}

/// Shows the panic of each place only once, since shrinking would repeat an engine's panic on every step.
fn show_each_panic_once() {
    let (show, seen) = (std::panic::take_hook(), Mutex::new(HashSet::new()));
    std::panic::set_hook(Box::new(move |panic| {
        if seen.lock().map_or(true, |mut seen| seen.insert(panic.location().map(ToString::to_string))) {
            show(panic);
        }
    }));
}

#[derive(Clone)]
struct Saved {
    folder: PathBuf,
    /// The command that debugs the program that a solution wrote.
    debug: Option<String>,
}

fn save(out: &Path, finding: &Finding, subject: Subject) -> Outcome<Saved> {
    let (kind, source) = match subject {
        Subject::Lexers => ("lexer".to_owned(), None),
        Subject::Parsers => ("parser".to_owned(), None),
        Subject::Pj(lab, _) => (format!("pj_lab{}", lab as u8), Some(finding.source.clone())),
        // The note goes at the end, where it moves no line of the program.
        Subject::Programs(profile) => (
            format!("{profile:?}").to_lowercase(),
            Some(format!("{}// ppjc fuzz: seed {}, shrunk\n", finding.source, finding.seed)),
        ),
    };
    let folder = out.join(format!("{kind}_{}", finding.seed));
    finding.case.iter().try_for_each(|case| solution::save_case(&folder, source.as_deref(), case))?;
    let debug = match &finding.grade {
        Some(grade) => solution::save_assembly(&folder, grade.evidence.assembly.as_ref(), grade.flags_to_debug())?,
        None => None,
    };
    Ok(Saved { folder, debug })
}
