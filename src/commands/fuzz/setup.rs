//! Makes a campaign of the flags, and a solution ready for one.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use ppjc_fuzz::{Campaign, Judge, Profile, Subject};
use ppjc_grader::{Lab, Prepared, Sandbox, Series, Submission, SubmissionError, Task};

use super::args::Args;
use crate::failure::{Failure, Outcome};

/// What a campaign is like where the flags are silent.
pub struct Defaults {
    pub seed: u64,
    pub cases: u64,
    pub max_failures: u64,
}

pub fn campaign<'a>(
    args: &Args,
    defaults: &Defaults,
    subject: Subject,
    judge: &'a Judge,
    stop: &'a AtomicBool,
) -> Campaign<'a> {
    Campaign {
        subject,
        judge,
        without: args.without.clone(),
        first_seed: defaults.seed,
        cases: args.cases.or(args.seconds.is_none().then_some(defaults.cases)),
        deadline: args.seconds.map(|seconds| Instant::now() + seconds),
        max_failures: args.max_failures.unwrap_or(defaults.max_failures),
        stop,
    }
}

/// A solution that has been built.
pub struct Candidate {
    /// Holds the files that the solution runs in.
    _submission: Submission,
    pub task: Task,
    pub is_guess: bool,
    /// Whether it solves other labs too, which are not tested.
    pub has_other_labs: bool,
    pub prepared: Prepared,
    pub subject: Subject,
}

pub enum Refusal {
    Submission(SubmissionError),
    /// It is not for the lab that was asked for, as this text says.
    Lab(String),
}

pub fn solutions_profile(args: &Args) -> Outcome<Profile> {
    match args.profile.map_or(Profile::Portable, Profile::from) {
        Profile::Faults => {
            Err(Failure::Usage("the course defines no faults, so a solution cannot be tested on them".to_owned()))
        }
        profile => Ok(profile),
    }
}

pub fn prepare(args: &Args, path: Option<&Path>, profile: Profile, sandbox: &Sandbox) -> Result<Candidate, Refusal> {
    let mut submission = Submission::open(path, &args.running.overrides()).map_err(Refusal::Submission)?;
    let (task, is_guess) = choose_task(args, &submission).map_err(Refusal::Lab)?;
    let prepared = submission.prepare(task, sandbox).map_err(Refusal::Submission)?;
    let subject = match task.lab {
        lab if task.series == Series::Pj => Subject::Pj(lab, profile),
        Lab::Lexer => Subject::Lexers,
        Lab::Parser => Subject::Parsers,
        Lab::Semantics => Subject::Programs(Profile::Rules),
        Lab::CodeGeneration => Subject::Programs(profile),
    };
    let has_other_labs = args.lab.is_none()
        && !args.running.has_command()
        && submission.choose(&Vec::from_iter(Task::all())).tasks.iter().any(|it| it.lab != task.lab);
    Ok(Candidate { _submission: submission, task, is_guess, has_other_labs, prepared, subject })
}

/// Chooses the last lab that the submission solves, since each lab builds on those before it. Also tells whether that
/// is a guess.
fn choose_task(args: &Args, submission: &Submission) -> Result<(Task, bool), String> {
    // A bare command shows nothing of its series.
    let series = args.language.series().or(args.running.has_command().then_some(Series::PpjC));
    let is_wanted =
        |task: &Task| series.is_none_or(|series| series == task.series) && args.lab.is_none_or(|lab| lab == task.lab);
    let wanted: Vec<Task> = Task::all().filter(is_wanted).collect();
    let choice = submission.choose(&wanted);
    match choice.tasks[..] {
        [] => Err(match wanted[..] {
            [task, ..] if args.lab.is_some() && !args.running.has_command() => {
                format!("the solution is not for {task}, whose entry point is {}", task.entry())
            }
            _ if series == Some(Series::Pj) => "each of PJ's labs is one program: name it with --cmd".to_owned(),
            _ => "labs 1 and 2 take --generator and --analyzer, and labs 3 and 4 take --cmd".to_owned(),
        }),
        [_, last] if last.analyser_entry().is_some() && args.running.has_command() => {
            Err("say which lab the generator is for, with `--lab 1` or `--lab 2`".to_owned())
        }
        // Where nothing tells the two languages apart, ppjC is the likelier.
        [.., last] => {
            let alike = choice.tasks.iter().copied().find(|task| task.lab == last.lab && task.series == Series::PpjC);
            Ok((alike.unwrap_or(last), choice.is_guess))
        }
    }
}
