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
mod remarks;
mod sheet;
mod statistics;
mod text;
mod xlsx;

use std::path::{Path, PathBuf};

use cases::Cases;
use class::Class;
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
    /// Where to write the results; `-` is stdout [default: stdout, except for xlsx]
    #[arg(short, value_name = "PATH", required_if_eq("format", "xlsx"))]
    output: Option<PathBuf>,
    /// Write a case into the folder CASES for each FILE.c instead of testing
    #[arg(long, requires = "sources")]
    #[arg(conflicts_with_all = ["cmd", "generator", "analyzer", "build", "class", "keep", "format", "output"])]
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
    /// A workbook for Excel, which needs -o
    Xlsx,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    if args.make {
        return make::cases(&args.cases, &args.sources, &args.language, args.lab, args.running.timeout, report);
    }
    let cases = Cases::find(&args.cases, args.language.series(), args.lab, report)?;
    args.keep.as_deref().map_or(Ok(()), output::create_directory)?;
    let marker = Marker::new(&cases, &args.running, args.keep.as_deref())?;
    let output = args.output.as_deref().unwrap_or(Path::new("-"));
    // Grading a class takes long, so a wrong path is refused before that.
    if let Some(folder) = output.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        return Err(Failure::Usage(format!(
            "cannot write {}: there is no folder {}",
            output.display(),
            folder.display()
        )));
    }
    let Class { sheets, trouble } = match &args.class {
        Some(folder) => class::grade(folder, &marker, report)?,
        None if args.running.has_solution() => Class { sheets: vec![marker.solution(report)?], trouble: None },
        None => Class { sheets: vec![marker.ourselves()?], trouble: None },
    };
    // A script reads only stdout, so the cases that are left out are also named on stderr, for its user.
    if args.format != Format::Text {
        let left_out = if args.class.is_some() { &cases.left_out } else { &sheets[0].left_out };
        text::left_out(left_out).iter().for_each(|line| report.warning(line));
    }
    if !sheets.is_empty() {
        output::write(output, &results(args, &sheets, &cases)?, &[])?;
    }
    trouble.map_or(Ok(()), Err)?;
    if let Some(sheet) = sheets.iter().find(|sheet| sheet.ungraded > 0) {
        let (count, reason) = (sheets.iter().map(|sheet| sheet.ungraded).sum::<usize>(), sheet.left_out.last());
        let mut error = Message::error(format!(
            "{count} left out for what is not supported here; grade those with the course's own tools"
        ));
        error.diagnostic.help = reason.map(|case| format!("for example, {}", case.reason));
        return Err(Failure::Unsupported(vec![error]));
    }
    if sheets.iter().all(Sheet::is_perfect) { Ok(()) } else { Err(Failure::FAILED_TEST) }
}

fn results(args: &Args, sheets: &[Sheet], cases: &Cases) -> Outcome<Vec<u8>> {
    let single = sheets.first().filter(|_| args.class.is_none());
    let text = match args.format {
        Format::Text => single.map_or_else(|| text::class(sheets, &cases.left_out), text::solution),
        Format::Json => format!("{:#}\n", single.map_or_else(|| json::class(sheets), json::solution)),
        Format::Csv => single.map_or_else(|| csv::class(sheets), csv::solution),
        Format::Junit => junit::suites(sheets),
        Format::Xlsx => {
            let workbook = single.map_or_else(|| xlsx::class(sheets), xlsx::solution);
            return workbook.map_err(|error| Failure::Usage(format!("cannot make the workbook: {error}")));
        }
    };
    Ok(text.into_bytes())
}
