//! From a file to each stage of its compilation, as far as FRISC's memory.

use std::io::Write;

use frisc_sim::{AsmError, Dialect, Image, Machine};
use ppjc_backend_frisc::{Assembly, Error, Options, SourceLines};
use ppjc_frontend::{Diagnostic, Program, Severity, Syntax, lab};
use ppjc_ir::{Line, Module, OptLevel};

use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned, WriteError};
use crate::spanned::Spanned;

/// `file`, unless it is IR, whose lines are those of a source that is not at hand.
pub fn source(file: &File) -> Option<&File> {
    Some(file).filter(|file| !ppjc_ir::is_ir_text(file.text()))
}

/// A source's tokens, as lab 1 prints them.
pub fn tokens(source: &File) -> Result<String, Rejection> {
    let tokens = lab::source_tokens(source.text()).map_err(|errors| Rejection::of(source, Kind::Source, errors))?;
    let row = |token: &ppjc_grammar::Token| {
        format!("{} {} {}\n", lab::table().terminal_name(token.terminal), token.line, token.text)
    };
    Ok(tokens.iter().map(row).collect())
}

/// Writes a source's tree, as lab 2 prints it.
pub fn write_tree(source: &File, out: &mut dyn Write) -> Result<(), WriteError> {
    Ok(lab::tree_text(source.text(), out).map_err(|errors| Rejection::of(source, Kind::Source, errors))??)
}

pub(crate) fn parse(source: &File) -> Result<Syntax<'_>, Rejection> {
    Syntax::from_source(source.text()).map_err(|errors| Rejection::of(source, Kind::Source, errors))
}

/// Parses and checks a source.
pub fn check(source: &File) -> Result<Warned<Program>, Rejection> {
    let program = parse(source)?.check().map_err(|errors| Rejection(Message::all(source, errors)))?;
    Ok(Warned { warnings: Message::all(source, program.warnings()), value: program })
}

/// The stack IR of a source, or of the IR's own text.
pub fn module(file: &File) -> Result<Warned<Module>, Rejection> {
    match source(file) {
        Some(source) => check(source).map(|Warned { value, warnings }| Warned { value: value.lower(), warnings }),
        None => match file.text().parse::<Module>() {
            Ok(module) => Ok(Warned::clean(module)),
            Err(error) => Err(Rejection::of(file, Kind::Ir, [error])),
        },
    }
}

/// FRISC code, with all that it was made from.
#[non_exhaustive]
pub struct Compilation {
    pub source: Option<File>,
    pub module: Module,
    pub options: Options,
    pub assembly: Assembly,
}

/// Compiles for FRISC, with the lines of `source` as comments.
pub fn frisc(module: Module, source: Option<&File>, options: &Options) -> Result<Compilation, Rejection> {
    let lines = source.into_iter().flat_map(|source| source.text().lines());
    let assembly = frisc_with_lines(&module, &(1..).map(Line).zip(lines).collect(), options)?;
    Ok(Compilation { source: source.cloned(), module, options: *options, assembly })
}

pub(crate) fn frisc_with_lines(module: &Module, lines: &SourceLines, options: &Options) -> Result<Assembly, Rejection> {
    ppjc_backend_frisc::compile(module, lines, options).map_err(|error| {
        let help = match error {
            Error::TooLarge { .. } if options.level == OptLevel::O0 => {
                "-O1 makes much smaller code, and --jit has no such limit"
            }
            _ => "shrink its arrays or its code; --jit has no such limit",
        };
        Message::from(Diagnostic::error(0..0, error.to_string()).help(help)).into()
    })
}

/// Assembles anyone's FRISC program.
pub fn assemble(file: &File, dialect: Dialect, machine: Machine) -> Result<Warned<Image>, Rejection> {
    let image = frisc_sim::assemble(file.text(), dialect, machine);
    let image = image.map_err(|errors| Rejection::of(file, Kind::Assembly, errors))?;
    if image.bytes().is_empty() {
        let error = Diagnostic::error(0..0, "the file holds no instructions")
            .help("an instruction is indented; a word in column 1 is a label");
        return Err(Rejection::of(file, Kind::Assembly, [error]));
    }
    let warning = |error: &AsmError| {
        let mut diagnostic = error.clone().into_diagnostic();
        diagnostic.severity = Severity::Warning;
        diagnostic
    };
    Ok(Warned { warnings: Message::all(file, image.warnings().iter().map(warning)), value: image })
}
