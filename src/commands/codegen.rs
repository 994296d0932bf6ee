//! `ppjc codegen`: lab 4.

use std::path::PathBuf;

use ppjc_backend_frisc::Options;
use ppjc_driver::back_end::{ArmAssembly, FriscAssembly, Generated};
use ppjc_driver::{File, Rejection, labs};
use ppjc_ir::OptLevel;

use super::options::{self, TargetName};
use crate::failure::Outcome;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// A tree, as `ppjc parse` prints it [default: stdin]
    file: Option<PathBuf>,
    #[command(flatten)]
    language: options::LanguageChoice,
    /// The processor to compile for [default: PPJC_TARGET, or else frisc]
    #[arg(long)]
    target: Option<TargetName>,
    /// Where to write; `-` is stdout [default: a.frisc, or a.s for ARM]
    #[arg(short, value_name = "PATH")]
    output: Option<PathBuf>,
    /// 0 is the manual's stack code, 1 keeps the course's rule on folding, 2 does all [default: 1, or 0 for PJ]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = options::level, overrides_with = "level")]
    level: Option<OptLevel>,
    /// Check array indices
    #[arg(long)]
    checked: bool,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let target = TargetName::to_compile_for(args.target)?;
    let input = args.language.read(args.file.as_deref())?;
    let assembly = generate(target, &input.file, &options::for_assembly(&input.file, args.level, args.checked))?;
    assembly.fallback().inspect(|fallback| report.note(fallback));
    output::write(args.output.as_deref().unwrap_or(target.default_output()), assembly.text().as_bytes(), &[&input])
}

pub fn generate(target: TargetName, tree: &File, options: &Options) -> Result<Box<dyn Generated>, Rejection> {
    Ok(match target {
        TargetName::Frisc => Box::new(labs::generate::<FriscAssembly>(tree, options)?),
        TargetName::Arm => Box::new(labs::generate::<ArmAssembly>(tree, options)?),
    })
}
