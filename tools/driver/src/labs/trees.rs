//! Labs 3 and 4, which read the tree that lab 2 prints.

use ppjc_backend_frisc::{Assembly, Options, SourceLines};
use ppjc_frontend::{Diagnostic, Program, Rule, Syntax};
use ppjc_ir::Line;

use super::pj;
use crate::back_end::BackEnd;
use crate::compile::with_lines;
use crate::file::{File, Language};
use crate::kind::Kind;
use crate::message::{Rejection, Warned};

/// What lab 3 prints: nothing, or the production of the first error, which a message then explains.
pub fn analyze(tree: &File) -> Result<Warned<String>, Rejection> {
    if tree.language() == Language::Pj {
        return pj::analyze(tree);
    }
    let Err(mut errors) = read(tree)?.check() else { return Ok(Warned::clean(String::new())) };
    let first = errors.swap_remove(0);
    if first.rule == Rule::TooDeep {
        return Err(Rejection::of(tree, Kind::Tree, [first]));
    }
    Ok(Warned { value: first.lab_output + "\n", warnings: vec![first.diagnostic.into()] })
}

/// What lab 4 writes for FRISC.
pub fn codegen(tree: &File, options: &Options) -> Result<Assembly, Rejection> {
    generate(tree, options)
}

/// What lab 4 writes with any back end.
pub fn generate<A: BackEnd>(tree: &File, options: &Options) -> Result<A, Rejection> {
    if tree.language() == Language::Pj {
        return pj::codegen(tree, options);
    }
    let syntax = read(tree)?;
    let program = check(tree, &syntax)?;
    let lines: Vec<_> = syntax.lines().collect();
    let lines: SourceLines = lines.iter().map(|(number, text)| (Line(*number), text.as_str())).collect();
    with_lines(&program.lower(), &lines, options)
}

pub(super) fn check(tree: &File, syntax: &Syntax) -> Result<Program, Rejection> {
    syntax.check().map_err(|mut errors| {
        let first = errors.swap_remove(0);
        // A node's span would cover many lines of the tree, so only the line of its first token is shown.
        let start = first.diagnostic.span.start;
        let mut error = Diagnostic::error(start..start, first.diagnostic.message).label(first.lab_output);
        error.help = first.diagnostic.help;
        Rejection::of(tree, Kind::Tree, [error])
    })
}

pub(super) fn read(tree: &File) -> Result<Syntax<'_>, Rejection> {
    Syntax::from_tree(tree.text()).map_err(|error| Rejection::of(tree, Kind::Tree, [*error]))
}
