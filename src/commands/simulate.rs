//! Runs a FRISC program, for `ppjc sim` and `ppjc --run`.

use std::time::{Duration, Instant};

use frisc_sim::{Cpu, Image, Machine};
use ppjc_backend_frisc::Assembly;
use ppjc_frontend::Diagnostic;

use super::compile;
use super::options::MachineName;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::report::Reporter;

#[derive(clap::Args)]
#[group(id = "simulator")]
pub struct Args {
    /// Which FRISC to simulate [default: friscjs]
    #[arg(long)]
    machine: Option<MachineName>,
    /// Stop after this many cycles
    #[arg(long, value_name = "N")]
    max_cycles: Option<u64>,
}

impl Args {
    pub fn machine(&self) -> Machine {
        self.machine.unwrap_or_default().into()
    }
}

/// Where a program came from, which decides whose lines a message shows.
pub enum Subject<'a> {
    Written(&'a Input),
    Compiled { assembly: &'a Assembly, source: Option<&'a Input> },
}

pub fn run(
    subject: &Subject,
    image: &Image,
    args: &Args,
    timeout: Option<Duration>,
    stats: bool,
    report: &Reporter,
) -> Outcome {
    let mut cpu = Cpu::new(image);
    let stop = cpu.run_until(args.max_cycles, timeout.map(|timeout| Instant::now() + timeout)).err();
    let show = |address: u32, make: fn(std::ops::Range<usize>, String) -> Diagnostic, message: String| {
        let (input, line) = match *subject {
            Subject::Written(input) => (Some(input), image.placement_at(address).map(|placement| placement.line)),
            Subject::Compiled { assembly, source } => (source, assembly.line_at(address).map(|line| line.0)),
        };
        let diagnostic = make(
            0..0,
            format!(
                "{message}, at address {address:X}{}",
                line.map_or(String::new(), |line| format!(" on line {line}"))
            ),
        );
        match input {
            Some(input) => report.on_line(input, line, diagnostic),
            None => report.diagnostic(None, &diagnostic),
        }
    };
    if let Some((address, target)) = cpu.first_stray_access() {
        show(address, Diagnostic::warning, format!("address {target:X} is outside memory"));
    }
    if stats {
        report.statistic("cycles", cpu.cycles());
        report.statistic("instructions", cpu.instructions());
        report.statistic(
            "bytes",
            if let Subject::Compiled { assembly, .. } = subject {
                assembly.bytes() as usize
            } else {
                image.bytes().len()
            },
        );
    }
    match (stop, subject) {
        (Some(fault), _) => {
            show(fault.address, Diagnostic::error, fault.kind.to_string());
            Err(Failure::Fault)
        }
        (None, Subject::Written(_)) => compile::finish(Ok(cpu.result()), None, report),
        (None, Subject::Compiled { assembly, source }) => compile::finish(assembly.result(&cpu), *source, report),
    }
}
