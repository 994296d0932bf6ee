//! `ppjc FILE`: compiles a source file, and writes, runs or shows the result.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ppjc_backend_cranelift as native;
use ppjc_driver::{Message, compile, faults};
use ppjc_inspect::Program;
use ppjc_ir::{Limits, Module, OptLevel};

use super::options::{self, DEFAULT_OUTPUT};
use super::simulate;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("mode").args(["jit", "run", "interpret", "check", "emit"]))]
#[command(mut_group("simulator", only_with_run))]
pub struct Args {
    /// A ppjC source, or IR from `--emit ir`; `-` is stdin
    #[arg(required = true)]
    file: Option<PathBuf>,
    /// Write FRISC assembly (the default)
    #[arg(long, conflicts_with_all = ["jit", "interpret", "emit"])]
    target: Option<Target>,
    /// Run natively and print main's value
    #[arg(long)]
    jit: bool,
    /// Compile for FRISC, simulate, and print main's value
    #[arg(long)]
    run: bool,
    /// Run the IR and print main's value
    #[arg(long)]
    interpret: bool,
    /// Only report errors and warnings
    #[arg(long)]
    check: bool,
    /// Print a stage of the compilation
    #[arg(long, value_name = "STAGE")]
    emit: Option<Stage>,
    /// Where to write; `-` is stdout [default: a.frisc, or stdout for --emit]
    #[arg(short, value_name = "PATH", conflicts_with_all = ["jit", "interpret", "check"])]
    output: Option<PathBuf>,
    /// 0 is the manual's stack code, 1 keeps the course's rule on folding, 2 does all
    /// [default: 1 for FRISC, 2 natively]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = options::level, overrides_with = "level")]
    level: Option<OptLevel>,
    /// Check array indices on FRISC too
    #[arg(long)]
    checked: bool,
    /// Print cycles, instructions and bytes on stderr
    #[arg(long)]
    stats: bool,
    /// Stop a run after this long
    #[arg(long, value_name = "SECONDS", value_parser = options::seconds)]
    timeout: Option<Duration>,
    #[command(flatten, next_help_heading = "With --run")]
    simulator: simulate::Args,
}

fn only_with_run(group: clap::ArgGroup) -> clap::ArgGroup {
    group.requires("run").conflicts_with_all(["jit", "interpret", "check", "emit"])
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    Frisc,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Stage {
    /// As lab 1 prints them
    Tokens,
    /// As lab 2 prints it
    Tree,
    /// The stack IR
    Ir,
    /// Cranelift's IR
    Clif,
    /// This machine's assembly
    Native,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    args.simulator.check_input(args.file.as_deref())?;
    let input = Input::read(args.file.as_deref())?;
    if let Some(stage) = args.emit {
        return emit(args, stage, &input, report);
    }
    let source = compile::source(&input.file);
    if let (true, Some(source)) = (args.check, source) {
        // Freeing a large program would take a good part of the time.
        std::mem::forget(report.warnings_of(compile::check(source)?));
        return Ok(());
    }
    let module = report.warnings_of(compile::module(&input.file)?);
    let (result, statistic, count) = if args.check {
        return Ok(());
    } else if args.jit {
        let run = native::run(&module, &native_options(args)).map_err(native_failure)?;
        (run.result, "bytes", run.bytes as u64)
    } else if args.interpret {
        let mut limits = Limits::default();
        limits.time = args.timeout;
        let run = ppjc_ir::interpret(&module, &limits);
        (run.result, "instructions", run.steps)
    } else {
        return for_frisc(args, &module, &input, report);
    };
    if args.stats {
        report.statistic(statistic, count);
    }
    let value = result.map_err(|fault| Failure::Fault(vec![faults::describe(fault, source)]))?;
    output::print(format_args!("{value}\n"))
}

fn for_frisc(args: &Args, module: &Module, input: &Input, report: &Reporter) -> Outcome {
    let source = compile::source(&input.file);
    let assembly = compile::frisc(module, source, &options::for_frisc(args.level, args.checked))?;
    if let Some(path) = args.output.as_deref().or((!args.run).then_some(Path::new(DEFAULT_OUTPUT))) {
        output::write(path, assembly.text().as_bytes(), &[input])?;
    }
    if args.run {
        let image = assembly.image(args.simulator.machine());
        let program = Program::compiled(&image, &assembly, source);
        return simulate::run(&program, &args.simulator, args.timeout, args.stats, report);
    }
    if args.stats {
        report.statistic("bytes", assembly.bytes());
    }
    Ok(())
}

fn emit(args: &Args, stage: Stage, input: &Input, report: &Reporter) -> Outcome {
    let module = || compile::module(&input.file).map(|module| report.warnings_of(module));
    let text = match stage {
        Stage::Tokens => compile::tokens(&input.file)?.into_bytes(),
        // A long program's tree is mostly indentation, and can be far larger than memory.
        Stage::Tree if args.output.is_none() => {
            return output::to_stdout(|out| Ok(compile::write_tree(&input.file, out)?));
        }
        Stage::Tree => {
            let mut text = Vec::new();
            compile::write_tree(&input.file, &mut text)?;
            text
        }
        Stage::Ir => module()?.to_string().into_bytes(),
        Stage::Clif => native::clif(&module()?, &native_options(args)).map_err(native_failure)?.into_bytes(),
        Stage::Native => native::native(&module()?, &native_options(args)).map_err(native_failure)?.into_bytes(),
    };
    output::write(args.output.as_deref().unwrap_or(Path::new("-")), &text, &[input])
}

fn native_options(args: &Args) -> native::Options {
    let mut options = native::Options::default();
    (options.level, options.time_limit) = (args.level.unwrap_or(options.level), args.timeout);
    options
}

fn native_failure(error: native::Error) -> Failure {
    let messages = vec![Message::error(&error)];
    if matches!(error, native::Error::Resources(_)) { Failure::Fault(messages) } else { Failure::Rejected(messages) }
}
