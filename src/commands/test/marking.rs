//! Runs all the cases through one solution.

use std::io;
use std::path::Path;
use std::time::Instant;

use indicatif::ProgressBar;
use ppjc_grader::{
    Flaw, Lab, Prepared, RecipeError, Sandbox, Submission, SubmissionError, Target, Task, is_machines_fault,
};
use rayon::ThreadPool;
use rayon::prelude::*;

use super::cases::{Cases, Named};
use super::keep::Keeper;
use super::sheet::{Graded, Sheet};
use super::{own, remarks, text};
use crate::commands::options::TargetName;
use crate::commands::{explain, solution};
use crate::failure::{Failure, Outcome};
use crate::io::report::Reporter;

pub struct Marker<'a> {
    pub cases: &'a Cases,
    pub pool: ThreadPool,
    running: &'a solution::Args,
    keep: Option<&'a Path>,
}

/// A submission whose labs have each been built, or have failed to be.
struct Ready {
    /// Holds the files that the solutions run in.
    _submission: Submission,
    solutions: Vec<(Task, Result<Prepared, SubmissionError>)>,
    is_guess: bool,
}

impl Ready {
    fn solution(&self, task: Task) -> Option<&Result<Prepared, SubmissionError>> {
        self.solutions.iter().find(|entry| entry.0 == task).map(|entry| &entry.1)
    }

    fn prepared(&self) -> impl Iterator<Item = (Task, &Prepared)> {
        self.solutions.iter().filter_map(|(task, prepared)| Some((*task, prepared.as_ref().ok()?)))
    }

    fn remarks(&self, sheet: &Sheet) -> Vec<String> {
        let generator = self.prepared().find(|(task, _)| task.lab == Lab::CodeGeneration);
        Vec::from_iter(generator.and_then(|(task, _)| remarks::on_cycles(sheet, task.series)))
    }
}

impl<'a> Marker<'a> {
    pub fn new(cases: &'a Cases, running: &'a solution::Args, keep: Option<&'a Path>) -> Outcome<Marker<'a>> {
        Ok(Marker { cases, pool: running.pool()?, running, keep })
    }

    pub fn sandbox(&self) -> Outcome<Sandbox> {
        self.running.sandbox()
    }

    pub fn ourselves(&self) -> Outcome<Sheet> {
        let target = TargetName::to_compile_for(self.running.target)?;
        let cases = self.with_bar(&self.cases.all.iter().collect::<Vec<_>>(), |named| {
            let started = Instant::now();
            let grade = own::grade(&named.case, target, self.running.timeout);
            let cycles = grade.as_ref().ok().and_then(|grade| grade.cycles);
            let failure = grade
                .map_or_else(|message| Some(format!("ppjc rejects the case: {message}")), |grade| grade.explanation());
            Ok(Graded {
                cycles,
                ppjc_cycles: cycles,
                time: started.elapsed(),
                ..Graded::new(&named.name, named.case.lab, failure)
            })
        })?;
        Ok(Sheet { cases, left_out: self.cases.left_out.clone(), is_ours: true, ..Sheet::default() })
    }

    /// Grades the solution on the command line.
    pub fn solution(&self, report: &Reporter) -> Outcome<Sheet> {
        let (path, sandbox) = (self.running.solution.as_deref(), self.sandbox()?);
        let ready = self.ready(path, &sandbox, &mut None).map_err(|error| self.running.refusal(error))?;
        let (own, others): (Vec<&Named>, Vec<&Named>) =
            self.cases.all.iter().partition(|named| ready.solution(named.case.task()).is_some());
        let mut left_out = self.cases.left_out.clone();
        left_out.extend(others.iter().map(|named| named.left_out(self.not_solved(named.case.task()))));
        if own.is_empty() {
            return Err(Failure::Usage(
                [vec!["no case is for this solution".to_owned()], text::left_out(&left_out)].concat().join("\n"),
            ));
        }
        for (task, prepared) in ready.prepared() {
            if ready.is_guess {
                report.note(format_args!("its files look like {task}; `--lab` asks for another"));
            }
            if !self.running.has_command() {
                solution::announce(task, &prepared.recipe, report);
            }
        }
        let keeper = self.keep.map(|folder| Keeper { folder: folder.to_owned(), flags: self.running.as_flags(path) });
        let cases = self.with_bar(&own, |named| self.grade(named, &ready, keeper.as_ref(), Detail::Explained))?;
        ready.prepared().for_each(|(task, prepared)| solution::announce_analyser(task, prepared, report));
        let sheet = Sheet { left_out, ..Sheet::default() }.with_cases(cases);
        sheet.warnings().iter().for_each(|warning| report.warning(warning));
        Ok(Sheet { remarks: ready.remarks(&sheet), ..sheet })
    }

    /// Grades one submission of a class. Whatever is wrong with it costs it points, and does not stop the grading.
    pub fn submission(&self, name: &str, path: &Path, sandbox: &Sandbox, bar: &ProgressBar) -> Outcome<Sheet> {
        let mut sheet =
            Sheet { name: Some(name.to_owned()), left_out: self.cases.left_out.clone(), ..Sheet::default() };
        let ready = match self.ready(Some(path), sandbox, &mut sheet.fingerprint) {
            Err(error) if stops_the_grading(&error) => return Err(self.running.refusal(error)),
            Ok(ready) if ready.solutions.is_empty() => Err(SubmissionError::OtherLabs),
            ready => ready,
        };
        // Everyone in a series gets the same cases, whichever labs they have handed in.
        let counts = |task: Task| match &ready {
            _ if self.running.has_command()
                && task.analyser_entry().is_none() != self.running.overrides().command.is_some() =>
            {
                false
            }
            Ok(ready) => ready.solutions.iter().any(|(own, _)| own.series == task.series),
            Err(_) => true,
        };
        let (own, others): (Vec<&Named>, Vec<&Named>) =
            self.cases.all.iter().partition(|named| counts(named.case.task()));
        sheet.left_out.extend(others.iter().map(|named| named.left_out(self.not_solved(named.case.task()))));
        bar.inc(others.len() as u64);
        let keeper =
            self.keep.map(|folder| Keeper { folder: folder.join(name), flags: self.running.as_flags(Some(path)) });
        let grade = |named: &&Named| {
            let graded = match &ready {
                Ok(ready) => self.grade(named, ready, keeper.as_ref(), Detail::Bare),
                Err(problem) => {
                    // The whole problem is told once, as the submission's reason.
                    let graded = not_run(named, problem);
                    Ok(Graded { failure: problem.to_string().lines().next().map(str::to_owned), ..graded })
                }
            };
            bar.inc(1);
            graded
        };
        sheet = sheet.with_cases(own.par_iter().with_max_len(1).map(grade).collect::<Outcome<_>>()?);
        for (_, prepared) in ready.iter().flat_map(Ready::prepared) {
            let recipes = [prepared.recipe.clone()].into_iter().chain(prepared.analyser());
            for objection in recipes.flat_map(|recipe| recipe.objections) {
                if !sheet.objections.contains(&objection) {
                    sheet.objections.push(objection);
                }
            }
        }
        sheet.remarks = ready.as_ref().map_or(Vec::new(), |ready| ready.remarks(&sheet));
        Ok(Sheet { problem: ready.err().map(|error| error.to_string()), ..sheet })
    }

    /// Opens a submission, and builds its labs. It is an error only if none of them can be run.
    fn ready(
        &self,
        path: Option<&Path>,
        sandbox: &Sandbox,
        fingerprint: &mut Option<u64>,
    ) -> Result<Ready, SubmissionError> {
        let mut submission = Submission::open(path, &self.running.overrides())?;
        let choice = submission.choose(&self.cases.tasks());
        *fingerprint = submission.fingerprint;
        let mut solutions: Vec<_> =
            choice.tasks.into_iter().map(|task| (task, submission.prepare(task, sandbox))).collect();
        let has_any = solutions.iter().any(|(_, prepared)| prepared.is_ok());
        let is_fatal = |(_, prepared): &mut (Task, Result<_, _>)| {
            prepared.as_ref().is_err_and(|it| !has_any || stops_the_grading(it))
        };
        if let Some((_, Err(error))) = solutions.extract_if(.., is_fatal).next() {
            return Err(error);
        }
        Ok(Ready { _submission: submission, solutions, is_guess: choice.is_guess })
    }

    fn not_solved(&self, task: Task) -> String {
        match (task.analyser_entry(), self.running.overrides().command) {
            (Some(_), Some(_)) => format!("for {task}, which takes --generator and --analyzer"),
            (None, None) if self.running.has_command() => format!("for {task}, which takes --cmd"),
            _ => format!("for {task}, which this solution is not for (its entry point is {})", task.entry()),
        }
    }

    fn with_bar(&self, cases: &[&Named], grade: impl Fn(&Named) -> Outcome<Graded> + Sync) -> Outcome<Vec<Graded>> {
        let bar = solution::progress_bar(Some(cases.len() as u64));
        let counted = |named: &&Named| grade(named).inspect(|_| bar.inc(1));
        let graded = self.pool.install(|| cases.par_iter().with_max_len(1).map(counted).collect());
        bar.finish_and_clear();
        graded
    }

    fn grade(&self, named: &Named, ready: &Ready, keeper: Option<&Keeper>, detail: Detail) -> Outcome<Graded> {
        let Named { name, case, .. } = named;
        let Some(prepared) = ready.solution(case.task()) else {
            return Ok(Graded::new(name, case.lab, Some(format!("it has no entry point {}", case.task().entry()))));
        };
        let prepared = match prepared {
            Ok(prepared) => prepared,
            Err(error) => return Ok(not_run(named, error)),
        };
        let started = Instant::now();
        let grade = match prepared.grade(case) {
            // The solution has left something that cannot be read, which is no reason to stop grading others.
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                return Ok(Graded::new(name, case.lab, Some(error.to_string())));
            }
            grade => grade.map_err(solution::failure)?,
        };
        let mut graded = Graded {
            cycles: grade.cycles,
            time: started.elapsed(),
            hints: grade.hints.clone(),
            ..Graded::new(name, case.lab, grade.explanation())
        };
        graded.is_unsupported = grade.flaw.as_ref().is_some_and(Flaw::is_not_the_solutions);
        if let Some(keeper) = keeper.filter(|_| graded.failure.is_some()) {
            graded.debug = keeper.keep(named, &grade)?;
        }
        if detail == Detail::Explained {
            graded.explanation = explain::failure(case, &grade, explain::Source::Unknown);
        }
        if case.lab == Lab::CodeGeneration {
            graded.ppjc_cycles = self.our_cycles(named, grade.target.or(prepared.solution.sandbox.target));
        }
        graded.warnings = grade.warnings;
        graded.warnings.dedup();
        Ok(graded)
    }

    /// Cycles can be compared only on one processor, so ppjc compiles for the solution's.
    fn our_cycles(&self, named: &Named, target: Option<Target>) -> Option<u64> {
        let target = if target == Some(Target::Arm) { TargetName::Arm } else { TargetName::Frisc };
        let run = || own::grade(&named.case, target, self.running.timeout).ok().and_then(|ours| ours.cycles);
        *named.our_cycles[usize::from(target == TargetName::Arm)].get_or_init(run)
    }
}

/// A table of a whole class has no room for explanations, so it is spared their time.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Bare,
    Explained,
}

/// The result of a case whose solution could not be made to run.
fn not_run(named: &Named, error: &SubmissionError) -> Graded {
    let is_unsupported = matches!(error, SubmissionError::Recipe(RecipeError::NoTool(_)));
    Graded { is_unsupported, ..Graded::new(&named.name, named.case.lab, Some(error.to_string())) }
}

fn stops_the_grading(error: &SubmissionError) -> bool {
    matches!(error, SubmissionError::Io(error) if error.kind() == io::ErrorKind::Interrupted || is_machines_fault(error))
}
