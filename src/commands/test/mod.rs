//! `ppjc test`: the course's grader, at home.

mod make;
mod own;
mod results;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use ppjc_grader::{Case, CaseFiles, Commands, Lab, Solution};
use rayon::prelude::*;
use results::{Format, Graded};

use super::solution;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// A folder of cases: NAME.in and NAME.out, with a .lan or .san for labs 1 and 2, at any depth
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// With --make, the programs to make cases of
    #[arg(value_name = "FILE.c", requires = "make")]
    sources: Vec<PathBuf>,
    /// The shell command that solves lab 3 or 4 [default: test ppjc itself]
    #[arg(long, value_name = "COMMAND", conflicts_with = "generator")]
    cmd: Option<String>,
    /// For lab 1 or 2: the command that reads the definition
    #[arg(long, value_name = "COMMAND", requires = "analyzer")]
    generator: Option<String>,
    /// For lab 1 or 2: the command that then reads the input, in analizator/
    #[arg(long, value_name = "COMMAND", requires = "generator")]
    analyzer: Option<String>,
    /// How to print the results
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write a case into DIR for each FILE.c instead of testing
    #[arg(long, requires = "sources", conflicts_with_all = ["cmd", "generator", "format"])]
    make: bool,
    /// Run only this lab's cases; with --make, the lab to write for [default: 4 for a valid program, else 3]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=4))]
    lab: Option<u8>,
    #[command(flatten)]
    running: solution::Args,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let lab =
        args.lab.map(|number| [Lab::Lexer, Lab::Parser, Lab::Semantics, Lab::CodeGeneration][usize::from(number) - 1]);
    if args.make {
        return make::cases(&args.folder, &args.sources, lab, args.running.timeout, report);
    }
    let two = args
        .generator
        .clone()
        .zip(args.analyzer.clone())
        .map(|(generator, analyser)| Commands::Two { generator, analyser });
    let commands = args.cmd.clone().map(Commands::One).or(two);
    let solution =
        commands.map(|commands| args.running.sandbox().map(|sandbox| Solution { commands, sandbox })).transpose()?;
    let cases = find(&args.folder, solution.as_ref(), lab, report)?;

    let bar = solution::progress_bar(Some(cases.len() as u64));
    let grade = |(name, case): &(String, Case)| grade(name, case, solution.as_ref(), args.running.timeout, &bar);
    let graded =
        args.running.pool()?.install(|| cases.par_iter().with_max_len(1).map(grade).collect::<Outcome<Vec<_>>>());
    bar.finish_and_clear();
    let graded = graded?;
    output::print(results::render(&graded, args.format))?;
    if graded.iter().all(|case| case.failure.is_none()) { Ok(()) } else { Err(Failure::FAILED_TEST) }
}

/// The cases that the solution can be run on.
fn find(
    folder: &Path,
    solution: Option<&Solution>,
    lab: Option<Lab>,
    report: &Reporter,
) -> Outcome<Vec<(String, Case)>> {
    let found = ppjc_grader::find_cases(folder).map_err(|error| Failure::file("read", folder, error))?;
    let (complete, incomplete): (Vec<CaseFiles>, Vec<CaseFiles>) =
        found.into_iter().partition(|files| files.expected.is_some());
    incomplete.iter().for_each(|files| {
        report.warning(format_args!("{} is left out: it has no .out beside it", files.input.display()))
    });
    let load = |files: CaseFiles| {
        Ok((files.name.clone(), files.load(|path| Input::read(Some(path)).map(|input| input.file.text().to_owned()))?))
    };
    let mut cases = complete.into_iter().map(load).collect::<Outcome<Vec<_>>>()?;
    cases.retain(|(_, case)| lab.is_none_or(|lab| case.lab == lab));
    if cases.is_empty() {
        return Err(Failure::Usage(format!(
            "no test case was found in {}: a case is NAME.in with NAME.out",
            folder.display()
        )));
    }

    let count = cases.len();
    cases.retain(|(_, case)| {
        solution.is_none_or(|solution| matches!(solution.commands, Commands::One(_)) == (case.lab >= Lab::Semantics))
    });
    let others = format!(
        "{} of {count} cases are for other labs: 1 and 2 take --generator and --analyzer, 3 and 4 take --cmd",
        count - cases.len()
    );
    if cases.is_empty() {
        return Err(Failure::Usage(others));
    } else if cases.len() < count {
        report.warning(others);
    }
    Ok(cases)
}

fn grade(
    name: &str,
    case: &Case,
    solution: Option<&Solution>,
    timeout: Duration,
    bar: &ProgressBar,
) -> Outcome<Graded> {
    let started = Instant::now();
    let theirs = solution.map(|solution| solution.grade(case, None)).transpose().map_err(solution::failure)?;
    let time = started.elapsed();
    let ours = (theirs.is_none() || case.lab == Lab::CodeGeneration).then(|| own::grade(case, timeout));
    let ppjc_cycles = ours.as_ref().and_then(|ours| ours.as_ref().ok()?.cycles);
    let (grade, time) = theirs
        .map(|grade| (Ok(grade), time))
        .or(ours.map(|grade| (grade, started.elapsed())))
        .expect("one of them has run");
    let cycles = grade.as_ref().ok().and_then(|grade| grade.cycles);
    let failure = grade.map_or_else(
        |message| Some(format!("ppjc rejects the case: {message}")),
        |grade| grade.flaw.map(|flaw| flaw.to_string()),
    );
    bar.inc(1);
    Ok(Graded { name: name.to_owned(), lab: case.lab, failure, cycles, ppjc_cycles, is_ours: solution.is_none(), time })
}
