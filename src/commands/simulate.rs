//! Runs a FRISC program, for `ppjc sim` and `ppjc --run`: at full speed, or step by step under the views.

use std::io::{BufWriter, Write};
use std::time::{Duration, Instant};

use frisc_sim::inspect::{MistakeFinder, Pipeline, Tracked};
use frisc_sim::{Cpu, Fault, FaultKind, Machine, Status};
use ppjc_frontend::Diagnostic;

use super::compile;
use super::options::MachineName;
use crate::failure::{Failure, Outcome};
use crate::inspect::profile::{Charge, Profile};
use crate::inspect::program::Program;
use crate::inspect::trace::{self, Before, Trace};
use crate::inspect::{debugger, listing, mistakes};
use crate::io::report::Reporter;

/// How much of a failed run is replayed to look for its mistakes: about a second's worth.
const MAX_REPLAYED: u64 = 20_000_000;
/// A wrong `RET` often restarts the program for ever. So once a run is this long, its beginning is replayed too.
const SUSPICIOUS_CYCLES: u64 = 1 << 28;
const BEGINNING: u64 = 100_000;

#[derive(clap::Args)]
#[group(id = "simulator")]
pub struct Args {
    /// Which FRISC to simulate [default: friscjs]
    #[arg(long)]
    machine: Option<MachineName>,
    /// Stop after this many cycles
    #[arg(long, value_name = "N")]
    max_cycles: Option<u64>,
    /// Show each instruction and what it changes, on stderr
    #[arg(long)]
    trace: bool,
    /// Show both stages of the pipeline in each cycle, on stderr
    #[arg(long, conflicts_with = "trace")]
    pipeline: bool,
    /// Show the cycles by function and by line, on stderr
    #[arg(long)]
    profile: bool,
    /// Show addresses, machine words and assembly, on stderr
    #[arg(long)]
    listing: bool,
    /// Warn of classic mistakes even if the run ends well
    #[arg(long)]
    lint: bool,
    /// Run under the debugger, which reads its commands from stdin
    #[arg(long, conflicts_with_all = ["trace", "pipeline", "profile"])]
    debug: bool,
}

impl Args {
    pub fn machine(&self) -> Machine {
        self.machine.unwrap_or_default().into()
    }

    /// Refuses to read both the program and the debugger's commands from stdin.
    pub fn check_input(&self, file: Option<&std::path::Path>) -> Outcome {
        match self.debug && file.is_none_or(crate::io::input::is_dash) {
            true => {
                Err(Failure::Usage("--debug reads its commands from stdin, so the program must be a file".to_owned()))
            }
            false => Ok(()),
        }
    }
}

type End = Result<(), Fault>;

pub fn run(program: &Program, args: &Args, timeout: Option<Duration>, stats: bool, report: &Reporter) -> Outcome {
    if args.listing {
        listing::write(program, &mut BufWriter::new(std::io::stderr().lock()))?;
    }
    let deadline = timeout.map(|timeout| Instant::now() + timeout);
    let (cpu, end) = if args.debug {
        let (cpu, Some(end)) = debugger::run(program, args.max_cycles, timeout, report)? else { return Ok(()) };
        (cpu, end)
    } else if args.trace || args.pipeline || args.profile || args.lint {
        observe(program, args, deadline, report)?
    } else {
        at_full_speed(program, args.max_cycles, deadline, report)
    };

    let cpu = &cpu;
    if let Some((address, target)) = cpu.first_stray_access() {
        let message = format!("address {target:X} is outside memory, {}", program.place(address));
        program.report(report, program.line_at(address), Diagnostic::warning(0..0, message));
    }
    if stats {
        report.statistic("cycles", cpu.cycles());
        report.statistic("instructions", cpu.instructions());
        report.statistic(
            "bytes",
            program.compiled.map_or(program.image.bytes().len(), |assembly| assembly.bytes() as usize),
        );
    }
    if let Err(Fault { address, kind, .. }) = end {
        let line = program.line_at(address).or_else(|| program.line_after_helper(cpu));
        let place = line.map_or(String::new(), |line| format!(" on line {line}"));
        program.report(report, line, Diagnostic::error(0..0, format!("{kind}, at address {address:X}{place}")));
        return Err(Failure::Fault);
    }
    compile::finish(program.compiled.map_or(Ok(cpu.result()), |assembly| assembly.result(cpu)), program.source, report)
}

fn at_full_speed(
    program: &Program,
    max_cycles: Option<u64>,
    deadline: Option<Instant>,
    report: &Reporter,
) -> (Cpu, End) {
    let mut cpu = Cpu::new(program.image);
    let mut end = cpu.run_until(Some(max_cycles.unwrap_or(u64::MAX).min(SUSPICIOUS_CYCLES)), deadline);
    let mut replayed = 0;
    if max_cycles != Some(SUSPICIOUS_CYCLES)
        && end.is_err_and(|fault| fault.kind == FaultKind::CycleLimit { limit: SUSPICIOUS_CYCLES })
    {
        replayed = BEGINNING;
        mistakes::replay(program, 0, replayed, report);
        end = cpu.run_until(max_cycles, deadline);
    }
    if end.is_err() || cpu.first_stray_access().is_some() {
        mistakes::replay(program, replayed, (cpu.instructions() + 1).min(MAX_REPLAYED), report);
    }
    (cpu, end)
}

fn observe(program: &Program, args: &Args, deadline: Option<Instant>, report: &Reporter) -> Outcome<(Cpu, End)> {
    let out = &mut BufWriter::new(std::io::stderr());
    let (mut run, mut finder) = (Tracked::new(Cpu::new(program.image)), MistakeFinder::new(program.image));
    let (mut trace, mut pipeline, mut profile) = (Trace::default(), Pipeline::default(), Profile::default());
    if args.trace || args.pipeline {
        writeln!(out, "{}", if args.trace { Trace::HEADING } else { trace::PIPELINE_HEADING })?;
    }
    let end = loop {
        if let Some(found) = finder.before_step(&run) {
            out.flush()?;
            mistakes::warn(program, &run.cpu, found, report);
        }
        let (before, charge) = (
            args.trace.then(|| Before::new(program, &run.cpu)),
            args.profile.then(|| Charge::new(program, &run)).flatten(),
        );
        let status = if args.pipeline {
            trace.source_line(program, run.cpu.pc(), out)?;
            // After a bubble it takes two cycles to execute the next instruction.
            loop {
                match pipeline.tick(&mut run, |run| &run.cpu, |run| run.step(args.max_cycles)) {
                    Ok(cycle) => {
                        trace::write_cycle(program, &run.cpu, cycle, out)?;
                        if cycle.execute.is_some() {
                            break Ok(cycle.status);
                        }
                    }
                    Err(fault) => break Err(fault),
                }
            }
        } else {
            run.step(args.max_cycles)
        };
        if status.is_ok() {
            before.map_or(Ok(()), |before| trace.write(program, before, &run.cpu, out))?;
            charge.into_iter().for_each(|charge| profile.add(charge));
        }
        match status {
            Ok(Status::Running)
                if run.cpu.instructions().is_multiple_of(1 << 12)
                    && deadline.is_some_and(|deadline| Instant::now() > deadline) =>
            {
                break Err(Fault::new(run.cpu.pc(), FaultKind::TimeLimit));
            }
            Ok(Status::Running) => {}
            ended => break ended.map(drop),
        }
    };
    if args.profile {
        profile.write(program, out)?;
    }
    out.flush()?;
    Ok((run.cpu, end))
}
