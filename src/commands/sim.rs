//! `ppjc sim`: assembles and runs anyone's FRISC program.

use std::path::PathBuf;
use std::time::Duration;

use frisc_sim::{AsmError, Dialect};
use ppjc_frontend::Diagnostic;

use super::options;
use super::simulate;
use crate::failure::Outcome;
use crate::inspect::program::Program;
use crate::io::input::Input;
use crate::io::kind::Kind;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// FRISC assembly; `-` is stdin
    file: PathBuf,
    /// Accept only what the course's simulator accepts, and say how to write the rest
    #[arg(long)]
    strict: bool,
    /// Print cycles, instructions and bytes on stderr
    #[arg(long)]
    stats: bool,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = options::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    simulator: simulate::Args,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    args.simulator.check_input(Some(&args.file))?;
    let input = Input::read(Some(&args.file))?;
    let dialect = if args.strict { Dialect::Strict } else { Dialect::Relaxed };
    let image = frisc_sim::assemble(&input.text, dialect, args.simulator.machine())
        .map_err(|errors| report.reject(&input, Kind::Assembly, errors.into_iter().map(diagnostic)))?;
    if image.bytes().is_empty() {
        let error = Diagnostic::error(0..0, "the file holds no instructions")
            .help("an instruction is indented; a word in column 1 is a label");
        return Err(report.reject(&input, Kind::Assembly, [error]));
    }
    simulate::run(&Program::written(&image, &input), &args.simulator, args.timeout, args.stats, report)
}

fn diagnostic(error: AsmError) -> Diagnostic {
    let mut diagnostic = Diagnostic::error(error.span, error.problem.to_string());
    diagnostic.help = error.problem.help();
    diagnostic
}
