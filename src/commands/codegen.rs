//! `ppjc codegen`: lab 4.

use std::path::PathBuf;

use ppjc_backend_frisc::{Assembly, Error, Options, SourceLines};
use ppjc_frontend::Diagnostic;
use ppjc_ir::{Line, Module, OptLevel};

use super::{analyze, options};
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::kind::Kind;
use crate::io::output;
use crate::io::report::Reporter;

pub const DEFAULT_OUTPUT: &str = "a.frisc";

#[derive(clap::Args)]
pub struct Args {
    /// A tree, as `ppjc parse` prints it [default: stdin]
    file: Option<PathBuf>,
    /// Where to write; `-` is stdout
    #[arg(short, value_name = "PATH", default_value = DEFAULT_OUTPUT)]
    output: PathBuf,
    /// 0 is the manual's stack code, 1 keeps the course's rule on folding, 2 does all [default: 1]
    #[arg(short = 'O', value_name = "LEVEL", value_parser = options::level, overrides_with = "level")]
    level: Option<OptLevel>,
    /// Check array indices
    #[arg(long)]
    checked: bool,
}

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    let input = Input::read(args.file.as_deref())?;
    let syntax = analyze::read_tree(&input, report)?;
    let program = syntax.check().map_err(|mut errors| {
        let first = errors.swap_remove(0);
        // A node's span would cover many lines of the tree, so only the line of its first token is shown.
        let mut error =
            Diagnostic::error(first.diagnostic.span.start..first.diagnostic.span.start, first.diagnostic.message)
                .label(first.lab_output);
        error.help = first.diagnostic.help;
        report.reject(&input, Kind::Tree, [error])
    })?;
    let lines: Vec<_> = syntax.lines().collect();
    let lines: SourceLines = lines.iter().map(|(number, text)| (Line(*number), text.as_str())).collect();
    let assembly = assembly(&program.lower(), &lines, args.level, args.checked, report)?;
    output::write(&args.output, assembly.text().as_bytes(), &[&input])
}

pub fn assembly(
    module: &Module,
    lines: &SourceLines,
    level: Option<OptLevel>,
    checked: bool,
    report: &Reporter,
) -> Outcome<Assembly> {
    let mut options = Options::default();
    (options.level, options.checked) = (level.unwrap_or(options.level), checked);
    ppjc_backend_frisc::compile(module, lines, &options).map_err(|error| {
        let help = match error {
            Error::TooLarge { .. } if options.level == OptLevel::O0 => {
                "-O1 makes much smaller code, and --jit has no such limit"
            }
            _ => "shrink its arrays or its code; --jit has no such limit",
        };
        report.diagnostic(None, &Diagnostic::error(0..0, error.to_string()).help(help));
        Failure::Rejected
    })
}
