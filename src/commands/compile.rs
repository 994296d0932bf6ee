//! `ppjc FILE`: compiles a source file, and writes, runs or shows the result.

use std::path::{Path, PathBuf};
use std::time::Duration;

use ppjc_backend_cranelift as native;
use ppjc_driver::{File, Language, Message, compile, faults};
use ppjc_ir::{Fault, FaultKind, Limits, Module, Op, OptLevel, Traceback};
use ppjc_views::Program;

use super::options::{self, DEFAULT_OUTPUT};
use super::simulate;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::report::Reporter;
use crate::io::{output, signals};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("mode").args(["jit", "run", "interpret", "check", "emit"]))]
#[command(mut_group("simulator", only_with_run))]
pub struct Args {
    /// A ppjC or PJ source, or IR from `--emit ir`; `-` is stdin
    #[arg(required = true)]
    file: Option<PathBuf>,
    #[command(flatten)]
    language: options::LanguageChoice,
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
    /// [default: 2 natively; for FRISC 1, or 0 for PJ]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = options::level, overrides_with = "level")]
    level: Option<OptLevel>,
    /// Check array indices on FRISC too
    #[arg(long)]
    checked: bool,
    /// Which of this machine's instructions native code may use [default: native]
    #[arg(long, conflicts_with_all = ["run", "interpret", "check", "target"], requires = "mode")]
    cpu: Option<CpuName>,
    /// Verify the code after each pass, to find a bug in ppjc
    #[arg(long)]
    verify: bool,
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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum CpuName {
    /// All that this processor has
    Native,
    /// Only those that every processor of its architecture has
    Baseline,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Stage {
    /// As lab 1 prints them
    Tokens,
    /// As lab 2 prints it
    Tree,
    /// The stack IR
    Ir,
    /// The SSA form after each pass for FRISC, with what the pass changed; -O2 unless another level is given
    Passes,
    /// Cranelift's IR
    Clif,
    /// This machine's assembly
    Native,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    args.simulator.check_input(args.file.as_deref())?;
    let input = args.language.read(args.file.as_deref())?;
    if let Some(stage) = args.emit {
        return emit(args, stage, &input, report);
    }
    let source = compile::source(&input.file);
    if let (true, Some(source)) = (args.check && input.file.language() == Language::PpjC, source) {
        report.warnings_of(compile::check(source)?);
        return Ok(());
    }
    let module = report.warnings_of(compile::module(&input.file)?);
    match () {
        _ if args.check => Ok(()),
        _ if args.jit => run_natively(args, &module, source, report),
        _ if args.interpret => interpret(args, &module, source, report),
        _ => for_frisc(args, module, &input, report),
    }
}

fn run_natively(args: &Args, module: &Module, source: Option<&File>, report: &Reporter) -> Outcome {
    let options = native_options(args);
    let without_calls = |fault| faults::describe(fault, &Traceback::default(), source);
    let on_ctrl_c = |line| report.message(&without_calls(Fault { kind: FaultKind::Interrupted, line }));
    let run = native::run_until_ctrl_c(module, &options, &on_ctrl_c).map_err(native_failure)?;
    if args.stats {
        report.statistic("bytes", run.bytes);
    }
    let fault = match run.result {
        Ok(value) => return output::print(format_args!("{value}\n")),
        Err(fault) => fault,
    };
    // A time limit does not fall in the same place twice, and without calls there is no chain to find.
    let mut code = module.functions.values().flat_map(|function| &function.code);
    let is_worth_replay = fault.kind != FaultKind::TimeLimit && code.any(|one| matches!(one.op, Op::Call(_)));
    let replay = is_worth_replay.then(|| native::replay(module, &options).ok().flatten()).flatten();
    Err(Failure::Fault(vec![match replay {
        Some((again, traceback)) if faults::is_reproduced(fault, again) => faults::describe(again, &traceback, source),
        _ => without_calls(fault),
    }]))
}

fn interpret(args: &Args, module: &Module, source: Option<&File>, report: &Reporter) -> Outcome {
    let mut limits = Limits::default();
    (limits.time, limits.interrupt) = (args.timeout, Some(signals::catch_ctrl_c()));
    let run = ppjc_ir::interpret(module, &limits);
    if args.stats {
        report.statistic("instructions", run.steps);
    }
    let value = run.result.map_err(|fault| {
        let messages = vec![faults::describe(fault, &run.traceback, source)];
        match fault.kind {
            FaultKind::GlobalsTooLarge { .. } => Failure::Rejected(vec![Message::error(fault.kind)]),
            FaultKind::Interrupted => Failure::Interrupted(messages),
            _ => Failure::Fault(messages),
        }
    })?;
    output::print(format_args!("{value}\n"))
}

fn for_frisc(args: &Args, module: Module, input: &Input, report: &Reporter) -> Outcome {
    let mut options = options::for_frisc(&input.file, args.level, args.checked);
    options.verify |= args.verify;
    let compilation = compile::frisc(module, compile::source(&input.file), &options)?;
    let assembly = &compilation.assembly;
    if let Some(path) = args.output.as_deref().or((!args.run).then_some(Path::new(DEFAULT_OUTPUT))) {
        output::write(path, assembly.text().as_bytes(), &[input])?;
    }
    if args.run {
        let image = assembly.image(args.simulator.machine());
        let program = Program::compiled(&image, &compilation);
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
            return output::until_closed(|out| Ok(compile::write_tree(&input.file, out)?));
        }
        Stage::Tree => {
            let mut text = Vec::new();
            compile::write_tree(&input.file, &mut text)?;
            text
        }
        Stage::Ir => module()?.to_string().into_bytes(),
        Stage::Passes => {
            let mut options = options::for_frisc(&input.file, args.level.or(Some(OptLevel::O2)), args.checked);
            options.verify |= args.verify;
            report.warnings_of(ppjc_driver::passes(&module()?, &options)).into_bytes()
        }
        Stage::Clif => native::clif(&module()?, &native_options(args)).map_err(native_failure)?.into_bytes(),
        Stage::Native => native::native(&module()?, &native_options(args)).map_err(native_failure)?.into_bytes(),
    };
    output::write(args.output.as_deref().unwrap_or(Path::new("-")), &text, &[input])
}

fn native_options(args: &Args) -> native::Options {
    let mut options = native::Options::default();
    (options.level, options.time_limit) = (args.level.unwrap_or(options.level), args.timeout);
    options.cpu = if args.cpu == Some(CpuName::Baseline) { native::Cpu::Baseline } else { native::Cpu::Native };
    options.verify |= args.verify;
    options
}

fn native_failure(error: native::Error) -> Failure {
    let mut message = Message::error(&error);
    match error {
        native::Error::Invalid(_) | native::Error::GlobalsTooLarge { .. } => return Failure::Rejected(vec![message]),
        native::Error::Resources(_) => {}
        _ => message.diagnostic.help = Some("`--interpret` gives the same result without native code".to_owned()),
    }
    Failure::Fault(vec![message])
}
