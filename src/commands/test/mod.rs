//! `ppjc test`: grades solutions on the user's own machine, as the course's grader does.

mod cases;
mod class;
mod csv;
mod json;
mod junit;
mod keep;
mod make;
mod marking;
mod own;
mod sheet;
mod text;

use std::path::PathBuf;

use cases::Cases;
use marking::Marker;
use ppjc_driver::Message;
use ppjc_grader::Lab;
use sheet::Sheet;

use super::{options, solution};
use crate::failure::{Failure, Outcome};
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// A folder or a zip of cases, or one case: NAME.in and NAME.out, with a .lan or .san for labs 1 and 2
    #[arg(value_name = "CASES")]
    cases: PathBuf,
    /// With --make, the programs to make cases of, in ppjC or PJ
    #[arg(value_name = "FILE.c", requires = "make")]
    sources: Vec<PathBuf>,
    #[command(flatten)]
    running: solution::Args,
    #[command(flatten)]
    language: options::LanguageChoice,
    /// Grade each zip and folder in DIR, and print one table
    #[arg(long, value_name = "DIR", conflicts_with = "solution")]
    class: Option<PathBuf>,
    /// Save each failure in DIR, as a case with what the solution wrote for it
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    /// How to print the results
    #[arg(long, default_value = "text")]
    format: Format,
    /// Write a case into the folder CASES for each FILE.c instead of testing
    #[arg(long, requires = "sources")]
    #[arg(conflicts_with_all = ["cmd", "generator", "analyzer", "build", "class", "keep", "format"])]
    make: bool,
    /// Run only this lab's cases; with --make, the lab to write for [default: 4 for a valid program, else 3]
    #[arg(long, value_name = "N", value_parser = options::lab)]
    lab: Option<Lab>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Junit,
    Csv,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    if args.make {
        return make::cases(&args.cases, &args.sources, &args.language, args.lab, args.running.timeout, report);
    }
    let cases = Cases::find(&args.cases, args.language.series(), args.lab, report)?;
    args.keep.as_deref().map_or(Ok(()), output::create_directory)?;
    let marker = Marker::new(&cases, &args.running, args.keep.as_deref())?;
    let sheets = match &args.class {
        Some(folder) => class::grade(folder, &marker, report)?,
        None if args.running.has_solution() => vec![marker.solution(report)?],
        None => vec![marker.ourselves()?],
    };
    // A script reads only stdout, so the cases that are left out are also named on stderr, for its user.
    if args.format != Format::Text {
        let left_out = if args.class.is_some() { &cases.left_out } else { &sheets[0].left_out };
        text::left_out(left_out).iter().for_each(|line| report.warning(line));
    }
    output::print(match (args.format, &sheets[..], &args.class) {
        (Format::Text, [sheet], None) => text::solution(sheet),
        (Format::Text, ..) => text::class(&sheets, &cases.left_out),
        (Format::Json, [sheet], None) => format!("{:#}\n", json::solution(sheet)),
        (Format::Json, ..) => format!("{:#}\n", json::class(&sheets)),
        (Format::Csv, [sheet], None) => csv::solution(sheet),
        (Format::Csv, ..) => csv::class(&sheets),
        (Format::Junit, ..) => junit::suites(&sheets),
    })?;
    if let count @ 1.. = sheets.iter().map(|sheet| sheet.ungraded).sum::<usize>() {
        let text = format!("{count} left out for what is not supported here; grade those with the course's own tools");
        return Err(Failure::Unsupported(vec![Message::error(text)]));
    }
    if sheets.iter().all(Sheet::is_perfect) { Ok(()) } else { Err(Failure::FAILED_TEST) }
}
