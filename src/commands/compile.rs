//! `ppjc FILE`: compiles a source file, and writes, runs or shows the result.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use ppjc_backend_cranelift as native;
use ppjc_driver::back_end::BackEnd;
use ppjc_driver::compile::Compilation;
use ppjc_driver::{File, Language, Message, compile, faults, optimiser};
use ppjc_ir::ssa::{self, Stop};
use ppjc_ir::{Fault, FaultKind, Limits, Module, Op, OptLevel, Traceback};
use ppjc_views::Program;

use super::emit::{self, Stage};
use super::options::{self, TargetName};
use super::simulate;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::report::Reporter;
use crate::io::{output, signals};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("mode").args(["jit", "run", "interpret", "check"]))]
#[command(group = clap::ArgGroup::new("native").args(["jit", "emit"]).multiple(true))]
#[command(mut_group("simulator", only_with_run))]
pub struct Args {
    /// A ppjC or PJ source, IR from `--emit ir`, or SSA text to interpret; `-` is stdin
    #[arg(required = true)]
    file: Option<PathBuf>,
    #[command(flatten)]
    source: options::SourceChoice,
    /// The processor to compile for [default: PPJC_TARGET, or else frisc]
    #[arg(long, conflicts_with_all = ["jit", "interpret"])]
    target: Option<TargetName>,
    /// Run natively and print main's value; with --emit, show the stage for native code
    #[arg(long)]
    jit: bool,
    /// Compile for FRISC or ARM, simulate, and print main's value
    #[arg(long)]
    run: bool,
    /// Run the IR and print main's value
    #[arg(long)]
    interpret: bool,
    /// With --interpret, print the tree of calls on stderr, with their arguments and results
    #[arg(long, requires = "interpret", conflicts_with_all = ["jit", "run", "check", "emit"])]
    activations: bool,
    /// Only report errors and warnings
    #[arg(long)]
    check: bool,
    /// Print a stage of the compilation
    #[arg(long, value_name = "STAGE", conflicts_with_all = ["run", "interpret", "check"])]
    emit: Option<Stage>,
    /// Where to write; `-` is stdout [default: a.frisc, a.s for ARM, or stdout for --emit]
    #[arg(short, value_name = "PATH", conflicts_with_all = ["interpret", "check"])]
    output: Option<PathBuf>,
    /// 0 is the manual's stack code, 1 keeps the course's rule on folding, 2 does all
    /// [default: 2 natively; for FRISC and ARM 1, or 0 for PJ]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = options::level, overrides_with = "level")]
    level: Option<OptLevel>,
    /// Check array indices on FRISC and ARM too
    #[arg(long)]
    checked: bool,
    /// Which of this machine's instructions native code may use [default: native]
    #[arg(long, conflicts_with_all = ["run", "interpret", "check", "target"], requires = "native")]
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

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum CpuName {
    /// All that this processor has
    Native,
    /// Only those that every processor of its architecture has
    Baseline,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    args.simulator.check_input(args.file.as_deref())?;
    if args.jit && args.emit.is_none() && args.output.is_some() {
        return Err(Failure::Usage("`--jit` writes no file, so `-o` needs `--emit` beside it".to_owned()));
    }
    let input = args.source.read(args.file.as_deref())?;
    if let Some(stage) = args.emit {
        let assembly = assembly_options(args, &input.file, Some(args.level.unwrap_or(OptLevel::O2)));
        let request =
            emit::Request { stage, is_native: args.jit, target: args.target, assembly, native: native_options(args) };
        return emit::run(&request, &input, args.output.as_deref(), report);
    }
    if (args.check || args.interpret) && ssa::is_ssa_text(input.file.text()) {
        return check_or_interpret_ssa(args, &input.file);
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
        _ => for_a_simulator(args, module, &input, report),
    }
}

fn run_natively(args: &Args, module: &Module, source: Option<&File>, report: &Reporter) -> Outcome {
    let options = native_options(args);
    let without_calls = |fault| faults::describe(fault, &Traceback::default(), source);
    let on_ctrl_c = |line| report.message(&without_calls(Fault { kind: FaultKind::Interrupted, line }));
    let run = native::run_until_ctrl_c(module, &options, &on_ctrl_c)?;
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
    let run = if args.activations {
        let (run, tree) = ppjc_ir::interpret_with_activations(module, &limits(args));
        // The result must still be printed if nobody reads stderr any more.
        _ = std::io::stderr().write_all(optimiser::activation_tree(module, &tree, false).as_bytes());
        run
    } else {
        ppjc_ir::interpret(module, &limits(args))
    };
    if args.stats {
        report.statistic("instructions", run.steps);
    }
    let value = run.result.map_err(|fault| interpreter_failure(fault, &run.traceback, source))?;
    output::print(format_args!("{value}\n"))
}

fn check_or_interpret_ssa(args: &Args, file: &File) -> Outcome {
    let program = optimiser::read_ssa(file)?;
    match () {
        _ if args.check => Ok(()),
        _ if args.activations => {
            Err(Failure::Usage("`--activations` takes a source or the stack IR, and this is SSA text".to_owned()))
        }
        _ => match ssa::interpret(&program, &limits(args)) {
            Ok(value) => output::print(format_args!("{value}\n")),
            Err(Stop::Fault(fault)) => Err(interpreter_failure(fault, &Traceback::default(), None)),
            Err(violation) => Err(Failure::Fault(vec![Message::error(violation)])),
        },
    }
}

fn limits(args: &Args) -> Limits {
    let mut limits = Limits::default();
    (limits.time, limits.interrupt) = (args.timeout, Some(signals::catch_ctrl_c()));
    limits
}

fn interpreter_failure(fault: Fault, traceback: &Traceback, source: Option<&File>) -> Failure {
    let messages = vec![faults::describe(fault, traceback, source)];
    match fault.kind {
        FaultKind::GlobalsTooLarge { .. } => Failure::Rejected(vec![Message::error(fault.kind)]),
        FaultKind::Interrupted => Failure::Interrupted(messages),
        _ => Failure::Fault(messages),
    }
}

fn for_a_simulator(args: &Args, module: Module, input: &Input, report: &Reporter) -> Outcome {
    match TargetName::to_compile_for(args.target)? {
        TargetName::Arm if args.simulator.names_a_machine() => Err(Failure::Usage(
            "`--machine` names a FRISC, and the target is ARM; leave it out, or write `--target frisc`".to_owned(),
        )),
        target @ TargetName::Arm => {
            let Some(compilation) = generate(args, target, module, input, report)? else { return Ok(()) };
            let image = ppjc_backend_arm::Assembly::image(&compilation.assembly);
            let program = Program::compiled_for_arm(&image, &compilation);
            simulate::run(&program, &args.simulator, args.timeout, args.stats, report)
        }
        target @ TargetName::Frisc => {
            let Some(compilation) = generate(args, target, module, input, report)? else { return Ok(()) };
            let image = ppjc_backend_frisc::Assembly::image(&compilation.assembly, args.simulator.machine());
            let program = Program::compiled(&image, &compilation);
            simulate::run(&program, &args.simulator, args.timeout, args.stats, report)
        }
    }
}

/// Compiles, and writes the file if one is wanted. Gives the compilation back if it is to be run.
fn generate<A: BackEnd>(
    args: &Args,
    target: TargetName,
    module: Module,
    input: &Input,
    report: &Reporter,
) -> Outcome<Option<Compilation<A>>> {
    let options = assembly_options(args, &input.file, args.level);
    let compilation = compile::generate::<A>(module, compile::source(&input.file), &options)?;
    let assembly = &compilation.assembly;
    assembly.fallback().inspect(|fallback| report.note(fallback));
    if let Some(path) = args.output.as_deref().or((!args.run).then_some(target.default_output())) {
        output::write(path, assembly.text().as_bytes(), &[input])?;
    }
    if args.stats && !args.run {
        report.statistic("bytes", assembly.bytes());
    }
    Ok(args.run.then_some(compilation))
}

fn assembly_options(args: &Args, file: &File, level: Option<OptLevel>) -> ppjc_backend_frisc::Options {
    let mut options = options::for_assembly(file, level, args.checked);
    options.verify |= args.verify;
    options
}

fn native_options(args: &Args) -> native::Options {
    let mut options = native::Options::default();
    (options.level, options.time_limit) = (args.level.unwrap_or(options.level), args.timeout);
    options.cpu = if args.cpu == Some(CpuName::Baseline) { native::Cpu::Baseline } else { native::Cpu::Native };
    options.verify |= args.verify;
    options
}
