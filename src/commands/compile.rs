//! `ppjc FILE`: compiles a source file, and writes, runs or shows the result.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ppjc_backend_cranelift as native;
use ppjc_backend_frisc::SourceLines;
use ppjc_frontend::{Diagnostic, Program, Syntax, lab};
use ppjc_ir::{Fault, Limits, Line, Module, OptLevel};

use super::simulate;
use super::{codegen, options};
use crate::failure::{Failure, Outcome};
use crate::inspect;
use crate::io::input::Input;
use crate::io::kind::Kind;
use crate::io::output;
use crate::io::report::Reporter;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("mode").args(["jit", "run", "interpret", "check", "emit"]))]
#[command(mut_group("simulator", |group| group.requires("run").conflicts_with_all(["jit", "interpret", "check", "emit"])))]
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
    /// 0 is the manual's stack code, 1 keeps the course's rule on folding, 2 does all [default: 1 for FRISC, 2 natively]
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
    if args.check && !ppjc_ir::is_ir_text(&input.text) {
        return check(&input, report).map(std::mem::forget);
    }
    let module = module(&input, report)?;
    // Lines in the IR are those of a source that is not at hand.
    let source = Some(&input).filter(|input| !ppjc_ir::is_ir_text(&input.text));
    let (result, statistic) = if args.check {
        return Ok(());
    } else if args.jit {
        let run = native::run(&module, &native_options(args)).map_err(|error| native_failure(error, report))?;
        (run.result, ("bytes", run.bytes as u64))
    } else if args.interpret {
        let mut limits = Limits::default();
        limits.time = args.timeout;
        let run = ppjc_ir::interpret(&module, &limits);
        (run.result, ("instructions", run.steps))
    } else {
        return for_frisc(args, &module, &input, source, report);
    };
    if args.stats {
        report.statistic(statistic.0, statistic.1);
    }
    finish(result, source, report)
}

/// Prints main's value, or reports the fault.
pub fn finish(result: Result<i32, Fault>, source: Option<&Input>, report: &Reporter) -> Outcome {
    let Fault { kind, line } = match result {
        Ok(value) => return output::print(format_args!("{value}\n")),
        Err(fault) => fault,
    };
    let mut error = Diagnostic::error(0..0, format!("{kind}, on line {line}"));
    if kind == ppjc_ir::FaultKind::StackOverflow {
        error = error
            .label("no room is left for a call of this function")
            .help("look for recursion that does not end, or for large local arrays");
    }
    match source {
        Some(source) => report.on_line(source, Some(line.0), error),
        None => report.diagnostic(None, &error),
    }
    Err(Failure::Fault)
}

fn check(input: &Input, report: &Reporter) -> Outcome<Program> {
    let syntax = Syntax::from_source(&input.text).map_err(|errors| report.reject(input, Kind::Source, errors))?;
    let program = syntax.check().map_err(|errors| {
        report.all(input, errors.into_iter().map(|error| error.diagnostic));
        Failure::Rejected
    })?;
    report.all(input, program.warnings());
    Ok(program)
}

pub fn module(input: &Input, report: &Reporter) -> Outcome<Module> {
    if !ppjc_ir::is_ir_text(&input.text) {
        return Ok(check(input, report)?.lower());
    }
    let rejected = |error: ppjc_ir::TextError| {
        report.reject(input, Kind::Ir, [Diagnostic::error(error.span(), error.to_string())])
    };
    input.text.parse().map_err(rejected)
}

fn for_frisc(args: &Args, module: &Module, input: &Input, source: Option<&Input>, report: &Reporter) -> Outcome {
    let lines: SourceLines = (1..).map(Line).zip(source.into_iter().flat_map(|source| source.text.lines())).collect();
    let assembly = codegen::assembly(module, &lines, args.level, args.checked, report)?;
    if let Some(path) = args.output.as_deref().or((!args.run).then_some(Path::new(codegen::DEFAULT_OUTPUT))) {
        output::write(path, assembly.text().as_bytes(), &[input])?;
    }
    if args.run {
        let image = assembly.image(args.simulator.machine());
        return simulate::run(
            &inspect::program::Program::compiled(&image, &assembly, source),
            &args.simulator,
            args.timeout,
            args.stats,
            report,
        );
    }
    if args.stats {
        report.statistic("bytes", assembly.bytes());
    }
    Ok(())
}

fn emit(args: &Args, stage: Stage, input: &Input, report: &Reporter) -> Outcome {
    let rejected = |errors| report.reject(input, Kind::Source, errors);
    let listing = |list: fn(&Module, &native::Options) -> Result<String, native::Error>| {
        list(&module(input, report)?, &native_options(args)).map_err(|error| native_failure(error, report))
    };
    let text = match stage {
        Stage::Tokens => {
            let tokens = lab::source_tokens(&input.text).map_err(rejected)?;
            tokens
                .iter()
                .map(|token| format!("{} {} {}\n", lab::table().terminal_name(token.terminal), token.line, token.text))
                .collect()
        }
        // A long program's tree is mostly indentation, and can be far larger than memory.
        Stage::Tree if args.output.is_none() => {
            return output::to_stdout(|out| Ok(lab::tree_text(&input.text, out).map_err(rejected)??));
        }
        Stage::Tree => {
            let mut text = Vec::new();
            lab::tree_text(&input.text, &mut text).map_err(rejected)??;
            String::from_utf8_lossy(&text).into_owned()
        }
        Stage::Ir => module(input, report)?.to_string(),
        Stage::Clif => listing(native::clif)?,
        Stage::Native => listing(native::native)?,
    };
    output::write(args.output.as_deref().unwrap_or(Path::new("-")), text.as_bytes(), &[input])
}

fn native_options(args: &Args) -> native::Options {
    let mut options = native::Options::default();
    (options.level, options.time_limit) = (args.level.unwrap_or(options.level), args.timeout);
    options
}

fn native_failure(error: native::Error, report: &Reporter) -> Failure {
    report.error(&error);
    if matches!(error, native::Error::Resources(_)) { Failure::Fault } else { Failure::Rejected }
}
