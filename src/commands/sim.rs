//! `ppjc sim`: assembles and runs anyone's FRISC or ARM program.

use std::path::PathBuf;
use std::time::Duration;

use frisc_sim::devices::{self, Board, Device, DeviceError, System};
use ppjc_driver::{assembly, compile};
use ppjc_views::{Processor, Program};

use super::options::{self, TargetName};
use super::simulate;
use crate::failure::{Failure, Outcome};
use crate::io::input::{Input, is_dash};
use crate::io::report::Reporter;

#[derive(clap::Args)]
pub struct Args {
    /// FRISC or ARM assembly; `-` is stdin
    file: PathBuf,
    #[command(flatten)]
    reading: options::AssemblyChoice,
    /// Follow the run beside that of the source or the tree that it was compiled from, and name the first difference
    #[arg(long, value_name = "SOURCE")]
    #[arg(conflicts_with_all = ["trace", "pipeline", "profile", "listing", "dump", "debug", "stats"])]
    against: Option<PathBuf>,
    /// Print cycles, instructions and bytes on stderr
    #[arg(long)]
    stats: bool,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = options::seconds)]
    timeout: Option<Duration>,
    /// Attach one of the course's systems of devices
    #[arg(long)]
    board: Option<BoardName>,
    /// Attach a device, or replace the board's: unconditional, conditional, interrupting, ct, pio, gpio or dma
    #[arg(long, value_name = "KIND@ADDRESS[,line=N][,period=CYCLES][,values=A:B:C][,clock=ADDRESS]")]
    device: Vec<Device>,
    /// Set what an attached input gives, in decimal or after 0x
    #[arg(long, value_name = "ADDRESS=A:B:C")]
    input: Vec<devices::Input>,
    #[command(flatten)]
    simulator: simulate::Args,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum BoardName {
    /// An input at FFFF1000, a conditional output at FFFF2000, and an interrupting output at FFFF3000
    Lab2,
    /// A CT at FFFF0000, a DMA at FFFF1000, and an input at FFFFFFFC
    Lab4,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    args.simulator.check_input(Some(&args.file))?;
    let system = system(args, report).map_err(|error| Failure::Usage(error.to_string()))?;
    let input = Input::read(Some(&args.file))?;
    let has_frisc_flags = args.simulator.names_a_machine() || !system.devices().is_empty();
    if args.reading.target(&input.file, has_frisc_flags, report)? == TargetName::Arm {
        let image = report.warnings_of(assembly::for_arm(&input.file)?);
        return run_program(&Program::for_arm(&image, &input.file), args, report);
    }
    let image = report.warnings_of(compile::assemble(&input.file, args.reading.dialect(), args.simulator.machine())?);
    run_program(&Program::written(&image, &input.file).in_system(system), args, report)
}

fn run_program<P: Processor>(program: &Program<P>, args: &Args, report: &Reporter) -> Outcome {
    match &args.against {
        Some(path) if is_dash(path) && is_dash(&args.file) => {
            Err(Failure::Usage("the program and its source cannot both come from stdin".to_owned()))
        }
        Some(path) => simulate::compare(program, &Input::read(Some(path))?.file, &args.simulator, args.timeout, report),
        None => simulate::run(program, &args.simulator, args.timeout, args.stats, report),
    }
}

fn system(args: &Args, report: &Reporter) -> Result<System, DeviceError> {
    let board = match args.board {
        Some(BoardName::Lab2) => Board::Lab2.system(),
        Some(BoardName::Lab4) => Board::Lab4.system(),
        None => System::default(),
    };
    let mut system = board.with_devices(&args.device)?;
    args.input.iter().cloned().try_for_each(|input| system.set_input(input))?;
    ppjc_views::guesses(&system).for_each(|note| report.message(&note));
    Ok(system)
}
