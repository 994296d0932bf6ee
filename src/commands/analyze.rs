//! `ppjc analyze`: lab 3.

use std::path::PathBuf;

use ppjc_driver::labs;

use crate::failure::Outcome;
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// A tree, as `ppjc parse` prints it [default: stdin]
    file: Option<PathBuf>,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let input = Input::read(args.file.as_deref())?;
    // The manual wants only the production on stdout, and any explanation on stderr.
    output::print(report.warnings_of(labs::analyze(&input.file)?))
}
