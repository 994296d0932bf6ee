//! `ppjc assemble`: writes the memory image of anyone's FRISC or ARM program.

use std::path::PathBuf;

use ppjc_driver::{assembly, compile};

use super::options::{AssemblyChoice, MachineName, TargetName};
use crate::failure::Outcome;
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// FRISC or ARM assembly; `-` is stdin
    file: PathBuf,
    /// Where to write the bytes, which start at address 0 on FRISC and at 0x10000 on ARM; `-` is stdout
    #[arg(short, value_name = "PATH", default_value = "a.bin")]
    output: PathBuf,
    #[command(flatten)]
    reading: AssemblyChoice,
    /// Which FRISC to assemble for [default: friscjs]
    #[arg(long)]
    machine: Option<MachineName>,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let input = Input::read(Some(&args.file))?;
    let write = |bytes: &[u8]| output::write(&args.output, bytes, &[&input]);
    match args.reading.target(&input.file, args.machine.is_some(), report)? {
        TargetName::Arm => write(report.warnings_of(assembly::for_arm(&input.file)?).bytes()),
        TargetName::Frisc => {
            let image =
                compile::assemble(&input.file, args.reading.dialect(), args.machine.unwrap_or_default().into())?;
            write(report.warnings_of(image).bytes())
        }
    }
}
