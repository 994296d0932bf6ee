//! `ppjc fuzz --class`: looks for the first bugs of each submission, with the same tests for all.

use std::io::ErrorKind;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use ppjc_driver::Message;
use ppjc_fuzz::{Finding, Judge, Need, Profile};
use ppjc_grader::{RecipeError, Sandbox, SubmissionError, is_machines_fault};
use ppjc_render::{shortened, visible};

use super::args::Args;
use super::findings;
use super::setup::{self, Defaults, Refusal};
use crate::commands::class_folder::{HandedIn, submissions};
use crate::commands::solution;
use crate::failure::{Failure, Outcome};
use crate::io::output;
use crate::io::report::Reporter;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Sound,
    Flawed,
    /// This machine lacks something that the submission needs.
    Untested,
}

/// Each row is printed as soon as it is known, since a class takes long.
pub fn fuzz(args: &Args, folder: &Path, report: &Reporter) -> Outcome {
    let (all, profile, sandbox) =
        (submissions(folder, report)?, setup::solutions_profile(args)?, args.running.sandbox()?);
    let defaults = Defaults { seed: args.first_seed(), cases: 100, max_failures: 3 };
    let mut standings = Vec::new();
    for submission in &all {
        let (standing, row) = row(args, &defaults, submission, profile, &sandbox)?;
        output::print(format_args!("{}: {row}", shortened(&submission.name)))?;
        if sandbox.interrupted.load(Relaxed) {
            return Err(Failure::Usage("interrupted".to_owned()));
        }
        standings.push(standing);
    }
    let count = |wanted: Standing| standings.iter().filter(|&&standing| standing == wanted).count();
    let (sound, seed) = (count(Standing::Sound), defaults.seed);
    output::print(format_args!("{sound} of {} submissions show no bug in the tests from seed {seed}\n", all.len()))?;
    match (count(Standing::Untested), count(Standing::Flawed)) {
        (0, 0) => Ok(()),
        (0, _) => Err(Failure::FAILED_TEST),
        (untested, _) => {
            Err(Failure::Unsupported(vec![Message::error(format_args!("{untested} could not be tested here"))]))
        }
    }
}

fn row(
    args: &Args,
    defaults: &Defaults,
    submission: &HandedIn,
    profile: Profile,
    sandbox: &Sandbox,
) -> Outcome<(Standing, String)> {
    let not_run = |standing: Standing, reason: String| Ok((standing, format!("cannot be run\n{}", indented(&reason))));
    let candidate = match setup::prepare(args, Some(&submission.path), profile, sandbox) {
        Ok(candidate) => candidate,
        Err(Refusal::Submission(SubmissionError::Io(error))) if is_machines_fault(&error) => {
            return Err(solution::failure(error));
        }
        Err(Refusal::Submission(error @ SubmissionError::Recipe(RecipeError::NoTool(_)))) => {
            return not_run(Standing::Untested, error.to_string());
        }
        Err(Refusal::Submission(error)) => return not_run(Standing::Flawed, error.to_string()),
        Err(Refusal::Lab(reason)) => return not_run(Standing::Flawed, reason),
    };
    let judge = Judge::Solution(candidate.prepared.solution.clone());
    let campaign = setup::campaign(args, defaults, candidate.subject, &judge, &sandbox.interrupted);
    let (bar, mut found) = (solution::progress_bar(campaign.cases), Vec::new());
    let mut keep = |finding: &Finding, avoided: &[Need]| found.push((finding.clone(), avoided.to_vec()));
    let tally = args.running.pool()?.install(|| campaign.run(&|done| bar.set_position(done), &mut keep));
    bar.finish_and_clear();
    let tally = match tally {
        Err(error) if error.kind() == ErrorKind::Unsupported => return not_run(Standing::Untested, error.to_string()),
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            return not_run(Standing::Flawed, error.to_string());
        }
        tally => tally.map_err(solution::failure)?,
    };
    let tests = tally.agreed + tally.failed;
    let mut row = format!("{}, {tests} test{}, ", candidate.task, if tests == 1 { "" } else { "s" });
    row += &match tally.failed {
        0 => "no bug\n".to_owned(),
        _ if tally.is_blocked => "even the plainest fails\n".to_owned(),
        count => {
            let blamed =
                if tally.blamed.is_empty() { String::new() } else { format!(": {}", findings::list(&tally.blamed)) };
            format!("{count} bug{}{blamed}\n", if count == 1 { "" } else { "s" })
        }
    };
    row.extend(candidate.has_other_labs.then(|| indented("its earlier labs are not tested; `--lab N` tests one")));
    for (finding, avoided) in &found {
        let save = |out: &Path| findings::save(&out.join(&submission.name), finding, candidate.subject);
        row += &indented(&findings::describe(finding, avoided, args.out.as_deref().map(save).transpose()?));
    }
    Ok((if tally.failed == 0 { Standing::Sound } else { Standing::Flawed }, row))
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {}", visible(line)).trim_end().to_owned() + "\n").collect()
}
