//! `ppjc codegen`: lab 4.

use std::path::PathBuf;

use ppjc_driver::labs;
use ppjc_ir::OptLevel;

use super::options::{self, DEFAULT_OUTPUT};
use crate::failure::Outcome;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// A tree, as `ppjc parse` prints it [default: stdin]
    file: Option<PathBuf>,
    #[command(flatten)]
    language: options::LanguageChoice,
    /// Where to write; `-` is stdout
    #[arg(short, value_name = "PATH", default_value = DEFAULT_OUTPUT)]
    output: PathBuf,
    /// 0 is the manual's stack code, 1 keeps the course's rule on folding, 2 does all [default: 1, or 0 for PJ]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = options::level, overrides_with = "level")]
    level: Option<OptLevel>,
    /// Check array indices
    #[arg(long)]
    checked: bool,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let input = args.language.read(args.file.as_deref())?;
    let assembly = labs::codegen(&input.file, &options::for_frisc(&input.file, args.level, args.checked))?;
    assembly.fallback().inspect(|fallback| report.note(fallback));
    output::write(&args.output, assembly.text().as_bytes(), &[&input])
}
