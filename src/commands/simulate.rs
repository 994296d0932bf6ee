//! What `ppjc sim` and `ppjc --run` share: running a program on a simulator, with its views on stderr.

use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use frisc_sim::Machine;
use ppjc_driver::{File, Message};
use ppjc_views::against::{self, Comparison, Verdict};
use ppjc_views::debugger::Debugger;
use ppjc_views::{Ended, Event, Options, Preserved, Processor, Program, View};

use super::options::MachineName;
use crate::failure::{Failure, Outcome};
use crate::io::input::is_dash;
use crate::io::report::Reporter;
use crate::io::{output, prompt, signals};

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
    /// Show each stage of the pipeline in each cycle, on stderr
    #[arg(long, conflicts_with = "trace")]
    pipeline: bool,
    /// Show the cycles by function and by line, on stderr
    #[arg(long)]
    profile: bool,
    /// Show addresses, machine words and assembly, on stderr
    #[arg(long)]
    listing: bool,
    /// Warn of mistakes even if the run ends well, and follow values through memory to find more
    #[arg(long)]
    lint: bool,
    /// Warn of a routine that returns with one of these changed, such as R5,R7 or r4-r11,sp; implies --lint
    #[arg(long, value_name = "REGISTERS")]
    preserve: Option<String>,
    /// Show each call with its arguments and its result, on stderr
    #[arg(long)]
    calls: bool,
    /// Show the final registers and the memory that the run changed, on stderr
    #[arg(long)]
    dump: bool,
    /// Run under the debugger, which reads its commands from stdin
    #[arg(long, conflicts_with_all = ["trace", "pipeline", "profile", "preserve"])]
    debug: bool,
}

impl Args {
    pub fn machine(&self) -> Machine {
        self.machine.unwrap_or_default().into()
    }

    pub fn names_a_machine(&self) -> bool {
        self.machine.is_some()
    }

    fn preserved<P: Processor>(&self) -> Outcome<Preserved> {
        let parsed = self.preserve.as_deref().map_or(Ok(Preserved::default()), Preserved::parse::<P>);
        parsed.map_err(|error| Failure::Usage(format!("--preserve: {error}")))
    }

    /// Refuses to read both the program and the debugger's commands from stdin.
    pub fn check_input(&self, file: Option<&Path>) -> Outcome {
        match self.debug && file.is_none_or(is_dash) {
            true => {
                Err(Failure::Usage("--debug reads its commands from stdin, so the program must be a file".to_owned()))
            }
            false => Ok(()),
        }
    }
}

pub fn run<P: Processor>(
    program: &Program<P>,
    args: &Args,
    timeout: Option<Duration>,
    stats: bool,
    report: &Reporter,
) -> Outcome {
    if args.listing {
        let mut out = BufWriter::new(io::stderr().lock());
        ppjc_views::listing(program).iter().try_for_each(|row| writeln!(out, "{row}"))?;
    }
    let preserved = args.preserved::<P>()?;
    list_calls(program, args, timeout, report)?;
    let mut ended = if args.debug {
        let mut debugger = Debugger::new(program, args.max_cycles);
        prompt::debug(&mut debugger, timeout, report)?;
        let Some(ended) = debugger.ended() else { return Ok(()) };
        ended
    } else {
        run_with_views(program, args, preserved, timeout, report)?
    };
    let is_interrupted = !args.debug && signals::catch_ctrl_c().load(Relaxed) && ended.blame_ctrl_c();
    let verdict = ended.verdict(program);
    report.all(&verdict.warnings);
    if args.dump {
        write!(BufWriter::new(io::stderr()), "{}", ended.dump(program))?;
    }
    if ended.has_no_result(program) {
        let advice = if args.dump { "" } else { "; `--dump` shows the other registers and what changed in memory" };
        report.note(format_args!("the program never wrote R6, which is the value printed{advice}"));
    }
    if stats {
        report.statistic("cycles", ended.cpu.cycles());
        report.statistic("instructions", ended.cpu.instructions());
        report.statistic("bytes", program.bytes());
        if ended.cpu.are_cycles_estimated() {
            report.note("the cycles are an estimate, since the program ran instructions that the ARM7TDMI lacks");
        }
    }
    let failure = match () {
        _ if is_interrupted => Failure::Interrupted,
        _ if verdict.is_unsupported => Failure::Unsupported,
        _ => Failure::Fault,
    };
    let value = verdict.result.map_err(|fault| failure(vec![*fault]))?;
    output::print(format_args!("{value}\n"))
}

/// `--against`: follows the run beside that of its source, and reports the first difference.
pub fn compare<P: Processor>(
    program: &Program<P>,
    source: &File,
    args: &Args,
    timeout: Option<Duration>,
    report: &Reporter,
) -> Outcome {
    let mut options = against::Options::default();
    (options.preserved, options.max_cycles) = (args.preserved::<P>()?, args.max_cycles.unwrap_or(options.max_cycles));
    list_calls(program, args, timeout, report)?;
    // Status 1 means a difference here, so a source that is rejected must not give it.
    let Comparison { notes, warnings, verdict, .. } = against::compare(program, source, &options, &clock(timeout))
        .map_err(|rejection| Failure::Unsupported(rejection.0))?;
    if signals::catch_ctrl_c().load(Relaxed) {
        return Err(Failure::Interrupted(vec![Message::error("interrupted")]));
    }
    report.all(&notes);
    report.all(&warnings);
    match verdict {
        Verdict::Same(result) => {
            report.note("no difference: the calls, their arguments and results, and the globals are the source's");
            output::print(format_args!("{result}\n"))
        }
        Verdict::Different(difference) => {
            let debug = Message::note(format_args!("under `--debug`, `goto {}` goes there", difference.step));
            Err(Failure::Rejected(vec![difference.message, debug]))
        }
        Verdict::Unknown(reason) => Err(Failure::Unsupported(vec![*reason])),
    }
}

fn list_calls<P: Processor>(
    program: &Program<P>,
    args: &Args,
    timeout: Option<Duration>,
    report: &Reporter,
) -> Outcome {
    if args.calls {
        let list =
            ppjc_views::calls(program, against::Options::default().instructions, args.max_cycles, &clock(timeout));
        let mut out = BufWriter::new(io::stderr());
        list.rows.iter().try_for_each(|row| writeln!(out, "{row}")).and_then(|()| out.flush())?;
        list.is_cut_short.then(|| report.note("some calls are left out, since the run is very long or very deep"));
    }
    Ok(())
}

/// Gives the function that says when the time is up, or Ctrl-C has been pressed.
fn clock(timeout: Option<Duration>) -> impl Fn() -> bool {
    let (deadline, ctrl_c) = (timeout.map(|timeout| Instant::now() + timeout), signals::catch_ctrl_c());
    move || ctrl_c.load(Relaxed) || deadline.is_some_and(|deadline| Instant::now() > deadline)
}

fn run_with_views<P: Processor>(
    program: &Program<P>,
    args: &Args,
    preserved: Preserved,
    timeout: Option<Duration>,
    report: &Reporter,
) -> io::Result<Ended<P>> {
    let mut options = Options::default();
    (options.max_cycles, options.profile, options.lint) = (args.max_cycles, args.profile, args.lint);
    let mut out = BufWriter::new(io::stderr());
    options.view = args.trace.then_some(View::Trace).or(args.pipeline.then_some(View::Pipeline));
    options.view.iter().try_for_each(|view| writeln!(out, "{}", view.heading::<P>()))?;
    options.preserved = preserved;
    let ended = ppjc_views::run(program, &options, &clock(timeout), &mut |event| match event {
        Event::Mistake(warning) => out.flush().map(|()| report.message(&warning)),
        Event::Line(line) => writeln!(out, "{line}"),
        Event::Instruction(row) => writeln!(out, "{row}"),
        Event::Cycle(row) => writeln!(out, "{row}"),
        Event::ThreeStages(row) => writeln!(out, "{row}"),
        Event::Pause(row) => writeln!(out, "{row}"),
        // The run may never end, and so never fill the buffer.
        Event::Output(row) => writeln!(out, "{row}").and_then(|()| out.flush()),
        _ => Ok(()),
    })?;
    if let Some(profile) = &ended.profile {
        write!(out, "{profile}")?;
    }
    out.flush()?;
    Ok(ended)
}
