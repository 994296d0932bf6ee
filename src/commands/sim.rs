//! `ppjc sim`: assembles and runs anyone's FRISC program.

use std::path::PathBuf;
use std::time::Duration;

use frisc_sim::Dialect;
use ppjc_driver::compile;
use ppjc_inspect::Program;

use super::{options, simulate};
use crate::failure::Outcome;
use crate::io::input::Input;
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
    let image = report.warnings_of(compile::assemble(&input.file, dialect, args.simulator.machine())?);
    simulate::run(&Program::written(&image, &input.file), &args.simulator, args.timeout, args.stats, report)
}
