//! `ppjc fuzz`: tests ppjc's engines against each other, or someone's solution against ppjc.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant, SystemTime};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ppjc_fuzz::{Feature, Finding, Judge, Profile, Programs, Verdict};
use ppjc_grader::{Commands, Solution};

use super::{options, solution};
use crate::failure::{Failure, Outcome};
use crate::io::output;
use crate::io::report::Reporter;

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
    /// What the programs may rely on [default: full, or portable with --cmd]
    #[arg(long)]
    profile: Option<ProfileName>,
    /// Leave these out of the programs
    #[arg(long, value_name = "FEATURES", value_delimiter = ',', value_parser = features())]
    without: Vec<Feature>,
    /// Do not ask gcc about portable programs, even if it is installed
    #[arg(long)]
    no_gcc: bool,
    /// Stop after this many failures
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..))]
    max_failures: u64,
    /// Save each failure as DIR/NAME/test.c, test.in and test.out
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Test this shell command instead of ppjc; it gets each tree on stdin
    #[arg(long, value_name = "COMMAND")]
    cmd: Option<String>,
    /// Which lab the command solves [default: 4]
    #[arg(long, value_name = "3|4", requires = "cmd", value_parser = clap::value_parser!(u8).range(3..=4))]
    lab: Option<u8>,
    #[command(flatten)]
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

fn features() -> impl TypedValueParser<Value = Feature> {
    let names = PossibleValuesParser::new(Feature::ALL.iter().map(|entry| entry.0));
    names
        .try_map(|name| Feature::ALL.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or("no such feature"))
}

#[derive(Default)]
struct Tally {
    agreed: u64,
    discarded: u64,
    findings: Vec<Finding>,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let mut programs = Programs::new(match (args.lab, args.profile, &args.cmd) {
        (_, Some(ProfileName::Faults), Some(_)) => {
            return Err(Failure::Usage("the course defines no faults, so --cmd cannot test them".to_owned()));
        }
        (Some(3), ..) => Profile::Rules,
        (_, Some(ProfileName::Portable), _) | (_, None, Some(_)) => Profile::Portable,
        (_, Some(ProfileName::Faults), _) => Profile::Faults,
        (_, Some(ProfileName::Full) | None, _) => Profile::Full,
    });
    programs.without.clone_from(&args.without);
    let with_gcc = args.cmd.is_none() && programs.profile == Profile::Portable && !args.no_gcc && ppjc_fuzz::has_gcc();
    let judge = match &args.cmd {
        Some(command) => {
            Judge::Solution(Solution { commands: Commands::One(command.clone()), sandbox: args.running.sandbox()? })
        }
        None => Judge::Engines { with_gcc },
    };
    args.out.as_deref().map_or(Ok(()), output::create_directory)?;
    let clock = || {
        SystemTime::now()
            .duration_since(SystemTime::UNIX_EPOCH)
            .map_or(0, |time| time.as_micros() as u64 % 1_000_000 * 1_000_000)
    };
    let first_seed = args.seed.unwrap_or_else(clock);

    let started = Instant::now();
    let Tally { agreed, discarded, findings } = campaign(args, &programs, &judge, first_seed)?;
    for finding in &findings {
        output::print(format_args!("seed {}: {}\n\n{}\n", finding.seed, finding.description, finding.source))?;
        args.out.as_deref().map_or(Ok(()), |out| save(out, finding, programs.profile))?;
    }
    let (tried, seconds) = (agreed + findings.len() as u64, started.elapsed().as_secs_f64());
    let gcc = if with_gcc { ", with gcc" } else { "" };
    output::print(format_args!(
        "{tried} programs from seed {first_seed}{gcc}: {} failed, {discarded} discarded\n",
        findings.len()
    ))?;
    report.statistic("programs per second", format_args!("{:.0}", tried as f64 / seconds));
    if findings.is_empty() { Ok(()) } else { Err(Failure::FAILED_TEST) }
}

fn campaign(args: &Args, programs: &Programs, judge: &Judge, first_seed: u64) -> Outcome<Tally> {
    let cases = args.cases.or(args.seconds.is_none().then_some(DEFAULT_CASES));
    let deadline = args.seconds.map(|seconds| Instant::now() + seconds);
    let bar = solution::progress_bar(cases);
    let (next, tally) = (AtomicU64::new(0), Mutex::new(Tally::default()));
    let tally_now = || tally.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
    show_each_panic_once();
    let work = || {
        while (tally_now().findings.len() as u64) < args.max_failures
            && deadline.is_none_or(|deadline| Instant::now() < deadline)
        {
            let Some(index) = Some(next.fetch_add(1, Relaxed)).filter(|&index| cases.is_none_or(|cases| index < cases))
            else {
                break;
            };
            match ppjc_fuzz::check_seed(programs, judge, first_seed.wrapping_add(index))? {
                Verdict::Failed(finding) => tally_now().findings.push(finding),
                Verdict::Discarded => tally_now().discarded += 1,
                _ => tally_now().agreed += 1,
            }
            bar.inc(1);
        }
        Ok(())
    };
    let outcomes = args.running.pool()?.broadcast(|_| work());
    bar.finish_and_clear();
    outcomes.into_iter().collect::<std::io::Result<()>>().map_err(solution::failure)?;

    // Jobs finish in any order, but the lowest seeds that fail are always the same.
    let mut tally = std::mem::take(&mut *tally_now());
    tally.findings.sort_by_key(|finding| finding.seed.wrapping_sub(first_seed));
    tally.findings.truncate(args.max_failures as usize);
    Ok(tally)
}

/// Shrinking would repeat an engine's panic on every step.
fn show_each_panic_once() {
    let (show, seen) = (std::panic::take_hook(), Mutex::new(HashSet::new()));
    std::panic::set_hook(Box::new(move |panic| {
        if seen.lock().map_or(true, |mut seen| seen.insert(panic.location().map(ToString::to_string))) {
            show(panic);
        }
    }));
}

fn save(out: &Path, finding: &Finding, profile: Profile) -> Outcome {
    let Some(case) = ppjc_fuzz::test_case(&finding.source, profile) else { return Ok(()) };
    // At the end, the note moves no line of the program.
    let source = format!("{}// ppjc fuzz: seed {}, shrunk\n", finding.source, finding.seed);
    solution::save_case(&out.join(format!("{profile:?}_{}", finding.seed).to_lowercase()), &source, &case)
}
