//! From a file to each stage of its compilation, as far as assembly for FRISC or ARM.

use std::io::Write;

use frisc_sim::{AsmError, Dialect, Image, Machine};
use ppjc_backend_frisc::{Assembly, Options, SourceLines};
use ppjc_frontend::{Diagnostic, Program, Severity, Syntax, lab};
use ppjc_ir::pipeline::BrokenCode;
use ppjc_ir::{Line, LinkedText, Module, OptLevel};

use crate::back_end::{BackEnd, NoCode};
use crate::file::{File, Language};
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned, WriteError};
use crate::spanned::Spanned;

/// `file`, unless it is IR, whose lines are those of a source that is not at hand.
pub fn source(file: &File) -> Option<&File> {
    Some(file).filter(|file| !ppjc_ir::is_ir_text(file.text()))
}

/// A source's tokens, as lab 1 prints them.
pub fn tokens(source: &File) -> Result<String, Rejection> {
    linked_tokens(source).map(|tokens| tokens.text)
}

#[doc(hidden)]
pub fn linked_tokens(source: &File) -> Result<LinkedText, Rejection> {
    let mut text = LinkedText::default();
    if source.language() == Language::Pj {
        let ppjc_pj::Scan { tokens, strays, .. } = ppjc_pj::scan(source.text());
        let errors = strays.iter().map(|span| ppjc_pj::stray_character(source.text(), span.clone()));
        tokens.iter().for_each(|token| text.push(Some(Line(token.line)), token));
        return strays.is_empty().then_some(text).ok_or_else(|| Rejection::of(source, Kind::PjSource, errors));
    }
    for token in lab::source_tokens(source.text()).map_err(|errors| Rejection::of(source, Kind::Source, errors))? {
        let name = lab::table().terminal_name(token.terminal);
        text.push(Some(Line(token.line)), format_args!("{name} {} {}", token.line, token.text));
    }
    Ok(text)
}

/// Writes a source's tree, as lab 2 prints it.
pub fn write_tree(source: &File, out: &mut dyn Write) -> Result<(), WriteError> {
    if source.language() == Language::Pj {
        return Ok(write!(out, "{}", parse_pj(source)?)?);
    }
    Ok(lab::tree_text(source.text(), out).map_err(|errors| Rejection::of(source, Kind::Source, errors))??)
}

/// For each line that [`write_tree`] writes, the source line of its token.
#[doc(hidden)]
pub fn tree_origins(source: &File) -> Result<Vec<Option<Line>>, Rejection> {
    if source.language() == Language::Pj {
        let origin = |node| if let ppjc_pj::Node::Token(token) = node { Some(Line(token.line)) } else { None };
        return Ok(parse_pj(source)?.nodes.into_iter().map(|(_, node)| origin(node)).collect());
    }
    // ppjC has no empty production, so each node takes one line.
    let (tree, tokens) = lab::tree(source.text()).map_err(|errors| Rejection::of(source, Kind::Source, errors))?;
    let origin = |node| if let ppjc_grammar::Node::Leaf(index) = node { Some(Line(tokens[index].line)) } else { None };
    Ok(tree.preorder().map(|(id, _)| origin(tree.node(id))).collect())
}

pub(crate) fn parse(source: &File) -> Result<Syntax<'_>, Rejection> {
    Syntax::from_source(source.text()).map_err(|errors| Rejection::of(source, Kind::Source, errors))
}

pub(crate) fn parse_pj(source: &File) -> Result<ppjc_pj::Tree<'_>, Rejection> {
    ppjc_pj::parse_source(source.text()).map_err(|errors| Rejection::of(source, Kind::PjSource, errors))
}

/// `file` is the source or the tree that `tree` was read from.
pub(crate) fn pj_module(file: &File, tree: &ppjc_pj::Tree) -> Result<Warned<Module>, Rejection> {
    let translation = ppjc_pj::translate(tree);
    let module = translation.module.map_err(|errors| Rejection(Message::all(file, errors)))?;
    Ok(Warned { value: module, warnings: Message::all(file, translation.warnings) })
}

/// The level for FRISC and ARM unless another is asked for. PJ's handout forbids all arithmetic at compile time.
pub fn default_level(language: Language) -> OptLevel {
    if language == Language::Pj { OptLevel::O0 } else { Options::default().level }
}

/// Parses and checks a ppjC source.
pub fn check(source: &File) -> Result<Warned<Program>, Rejection> {
    let syntax = parse(source)?;
    let checked = source.max_array().map_or_else(|| syntax.check(), |length| syntax.check_with_max_array(length));
    let program = checked.map_err(|errors| Rejection(Message::all(source, errors)))?;
    Ok(Warned { warnings: Message::all(source, program.warnings()), value: program })
}

/// The stack IR of a source, or of the IR's own text.
pub fn module(file: &File) -> Result<Warned<Module>, Rejection> {
    match source(file) {
        Some(source) if source.language() == Language::Pj => pj_module(source, &parse_pj(source)?),
        Some(source) => check(source).map(|Warned { value, warnings }| Warned { value: value.lower(), warnings }),
        None => match file.text().parse::<Module>() {
            Ok(module) => Ok(Warned::clean(module)),
            Err(error) => Err(Rejection::of(file, Kind::Ir, [error])),
        },
    }
}

/// Generated code, with all that it was made from. It is FRISC's unless another type is named.
#[non_exhaustive]
pub struct Compilation<A: ?Sized = Assembly> {
    pub source: Option<File>,
    pub module: Module,
    pub options: Options,
    pub assembly: A,
}

/// Compiles for FRISC, with the lines of `source` as comments.
pub fn frisc(module: Module, source: Option<&File>, options: &Options) -> Result<Compilation, Rejection> {
    generate(module, source, options)
}

/// Compiles with any back end, with the lines of `source` as comments.
#[doc(hidden)]
pub fn generate<A: BackEnd>(
    module: Module,
    source: Option<&File>,
    options: &Options,
) -> Result<Compilation<A>, Rejection> {
    let lines = source.into_iter().flat_map(|source| source.text().lines());
    let assembly = with_lines(&module, &(1..).map(Line).zip(lines).collect(), options)?;
    Ok(Compilation { source: source.cloned(), module, options: *options, assembly })
}

pub(crate) fn with_lines<A: BackEnd>(module: &Module, lines: &SourceLines, options: &Options) -> Result<A, Rejection> {
    A::compile(module, lines, options, None).map_err(|error| {
        let help = match error {
            NoCode::Broken(ref broken) => return bug_report(broken).into(),
            NoCode::TooLarge(_) if options.level == OptLevel::O0 => {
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

/// Reports what `--verify` has found.
#[doc(hidden)]
pub fn bug_report(broken: &BrokenCode) -> Message {
    let help = "this is a bug in ppjc. `--emit passes` shows the code after each pass";
    Diagnostic::error(0..0, broken.to_string()).help(help).into()
}
