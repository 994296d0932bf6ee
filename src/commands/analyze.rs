//! `ppjc analyze`: lab 3.

use std::path::PathBuf;

use ppjc_frontend::{Rule, Syntax};

use crate::failure::Outcome;
use crate::io::input::Input;
use crate::io::kind::Kind;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// A tree, as `ppjc parse` prints it [default: stdin]
    file: Option<PathBuf>,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let input = Input::read(args.file.as_deref())?;
    let Err(mut errors) = read_tree(&input, report)?.check() else { return Ok(()) };
    let first = errors.swap_remove(0);
    if first.rule == Rule::TooDeep {
        return Err(report.reject(&input, Kind::Tree, [first.diagnostic]));
    }
    // The manual wants only the production on stdout, and any explanation on stderr.
    report.diagnostic(None, &first.diagnostic);
    output::print(first.lab_output + "\n")
}

pub fn read_tree<'a>(input: &'a Input, report: &Reporter) -> Outcome<Syntax<'a>> {
    Syntax::from_tree(&input.text).map_err(|error| report.reject(input, Kind::Tree, [*error]))
}
