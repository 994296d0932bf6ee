//! `ppjc analyze`: lab 3.

use std::path::PathBuf;

use ppjc_driver::labs;

use super::options;
use crate::failure::Outcome;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// A tree, as `ppjc parse` prints it [default: stdin]
    file: Option<PathBuf>,
    #[command(flatten)]
    language: options::LanguageChoice,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let input = args.language.read(args.file.as_deref())?;
    // The manual wants only the production on stdout, and any explanation on stderr.
    output::print(report.warnings_of(labs::analyze(&input.file)?))
}
