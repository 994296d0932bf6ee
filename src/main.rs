//! The `ppjc` command. Each subcommand is a file in `commands`; `io` has what they share.

mod commands;
mod failure;
mod io;
mod usage;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use commands::{analyze, assemble, codegen, compile, completions, exercise, fuzz, grammar, lex, opt, parse, sim, test};
use failure::Failure;
use io::report::{MessageFormat, Reporter};
use io::signals;

const AFTER_HELP: &str = "\
Examples:
  ppjc program.c               write a.frisc
  ppjc --run program.c         run it on the FRISC simulator
  ppjc --target arm program.c  write a.s; PPJC_TARGET=arm makes ARM the default
  ppjc --jit program.c         run it natively
  ppjc lex program.c | ppjc parse | ppjc analyze

Exit status: 0 done; 1 the input is rejected or a test failed; \
2 wrong usage or an I/O error; 3 a fault or a limit at run time.";

/// The toolchain for ppjC, the C subset of FER's compiler course
#[derive(Parser)]
#[command(version, after_help = AFTER_HELP, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// How errors and warnings are written to stderr
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human", display_order = 100)]
    message_format: MessageFormat,
    #[command(flatten)]
    compile: compile::Args,
}

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Lab 1: print the tokens of a source file
    #[command(visible_alias = "lab1")]
    Lex(lex::Args),
    /// Lab 2: read tokens and print the parse tree
    #[command(visible_alias = "lab2")]
    Parse(parse::Args),
    /// Lab 3: read a tree and print its first semantic error, or nothing
    #[command(visible_alias = "lab3")]
    Analyze(analyze::Args),
    /// Lab 4: read a tree and write a.frisc, or a.s for ARM
    #[command(visible_alias = "lab4")]
    Codegen(codegen::Args),
    /// Assemble and run a FRISC or an ARM program, and print R6
    Sim(sim::Args),
    /// Assemble a FRISC or an ARM program, and write its memory image
    Assemble(assemble::Args),
    /// Run passes of the optimiser on SSA text, and print the result
    Opt(opt::Args),
    /// Grade a solution, or ppjc itself, on a folder of test cases
    Test(test::Args),
    /// Test ppjc's engines, or your own solution, on random inputs
    Fuzz(fuzz::Args),
    /// Work out sets, tables, traces and attributes for any grammar
    Grammar(grammar::Args),
    /// Work out an exam's exercise on bootstrapping or on types
    Exercise(exercise::Args),
    /// Print the script that completes ppjc's arguments in a shell
    Completions(completions::Args),
}

fn main() -> ExitCode {
    let arguments = usage::with_command_first(std::env::args_os().collect(), Cli::command);
    let advice = || usage::advice(&arguments, &Cli::command());
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let Some(advice) = error.use_stderr().then(advice).flatten() else { error.exit() };
            let wants_json = arguments.iter().any(|word| word == "json" || word == "--message-format=json");
            Reporter::new(if wants_json { MessageFormat::Json } else { MessageFormat::Human }).message(&advice);
            return ExitCode::from(2);
        }
    };
    let report = Reporter::new(cli.message_format);
    let outcome = match cli.command {
        None => compile::run(&cli.compile, &report),
        Some(Command::Lex(args)) => lex::run(&args, &report),
        Some(Command::Parse(args)) => parse::run(&args, &report),
        Some(Command::Analyze(args)) => analyze::run(&args, &report),
        Some(Command::Codegen(args)) => codegen::run(&args, &report),
        Some(Command::Sim(args)) => sim::run(&args, &report),
        Some(Command::Assemble(args)) => assemble::run(&args, &report),
        Some(Command::Opt(args)) => opt::run(&args, &report),
        Some(Command::Test(args)) => test::run(&args, &report),
        Some(Command::Fuzz(args)) => fuzz::run(&args, &report),
        Some(Command::Grammar(args)) => grammar::run(&args, &report),
        Some(Command::Exercise(args)) => exercise::run(&args, &report),
        Some(Command::Completions(args)) => completions::run(&args, Cli::command()),
    };
    let Err(mut failure) = outcome else { return ExitCode::SUCCESS };
    match matches!(failure, Failure::Usage(_)).then(advice).flatten() {
        Some(advice) => report.message(&advice),
        None => report.all(&failure.take_messages()),
    }
    if matches!(failure, Failure::Interrupted(_)) {
        signals::end_as_interrupted();
    }
    failure.status().into()
}
