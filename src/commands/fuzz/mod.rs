//! `ppjc fuzz`: tests ppjc's engines against each other, or someone's solution against ppjc.

mod args;
mod class;
mod findings;
mod setup;
mod write;

use std::collections::HashSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

pub use args::Args;
use findings::{describe, save, summary};
use ppjc_fuzz::{Finding, Judge, Need, Profile, Subject};
use ppjc_grader::{Lab, Series};
use setup::{Candidate, Defaults, Refusal};

use super::solution;
use crate::failure::{Failure, Outcome};
use crate::io::report::Reporter;
use crate::io::{output, signals};

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    args.out.as_deref().map_or(Ok(()), output::create_directory)?;
    if let Some((folder, lab)) = args.write.as_deref().zip(args.lab) {
        return write::cases(args, lab, folder);
    } else if let Some(folder) = &args.class {
        return class::fuzz(args, folder, report);
    } else if args.running.has_solution() {
        return fuzz_solution(args, report);
    } else if args.lab.is_some() {
        return Err(Failure::Usage(
            "--lab needs a solution to test: name it with --solution or --cmd, or write cases with --write".to_owned(),
        ));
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
    let (profile, running, sandbox) = (setup::solutions_profile(args)?, &args.running, args.running.sandbox()?);
    let candidate =
        setup::prepare(args, running.solution.as_deref(), profile, &sandbox).map_err(|refusal| match refusal {
            Refusal::Submission(error) => running.refusal(error),
            Refusal::Lab(reason) => Failure::Usage(reason),
        })?;
    let Candidate { task, ref prepared, subject, .. } = candidate;
    if candidate.is_guess {
        report.note(format_args!("its files look like {task}; `--lab` asks for another"));
    }
    if !running.has_command() {
        solution::announce(task, &prepared.recipe, report);
    }
    let outcome = fuzz(args, subject, &Judge::Solution(prepared.solution.clone()), &sandbox.interrupted, report);
    solution::announce_analyser(task, prepared, report);
    outcome
}

fn fuzz(args: &Args, subject: Subject, judge: &Judge, stop: &AtomicBool, report: &Reporter) -> Outcome {
    let defaults = Defaults { seed: args.first_seed(), cases: 1_000, max_failures: 1 };
    let (started, campaign) = (Instant::now(), setup::campaign(args, &defaults, subject, judge, stop));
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

/// Shows the panic of each place only once, since shrinking would repeat an engine's panic on every step.
fn show_each_panic_once() {
    let (show, seen) = (std::panic::take_hook(), Mutex::new(HashSet::new()));
    std::panic::set_hook(Box::new(move |panic| {
        if seen.lock().map_or(true, |mut seen| seen.insert(panic.location().map(ToString::to_string))) {
            show(panic);
        }
    }));
}
