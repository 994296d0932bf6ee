//! The four labs for PJ, which are the course's lighter series. Their `err` lines are answers, and a message beside
//! each explains it.

use std::fmt::{self, Display};

use ppjc_backend_frisc::{Options, SourceLines};
use ppjc_frontend::Diagnostic;
use ppjc_ir::Line;
use ppjc_pj::{SyntaxError, Tree};
use ppjc_render::{Graph, Outline, OutlineNode};

use crate::back_end::BackEnd;
use crate::compile::{pj_module, with_lines};
use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned};

/// What lab 1 prints. A character that starts no token is dropped.
pub fn scan(source: &File) -> Result<Warned<String>, Rejection> {
    let ppjc_pj::Scan { tokens, strays, .. } = ppjc_pj::scan(source.text());
    if !strays.is_empty() && matches!(Kind::of(source.text()), Some(Kind::Lan | Kind::San | Kind::Tree | Kind::Binary))
    {
        return Err(Rejection::of(source, Kind::PjSource, None::<Diagnostic>));
    }
    let dropped = strays.into_iter().map(|span| ppjc_pj::stray_character(source.text(), span).label("dropped"));
    Ok(Warned {
        value: tokens.iter().map(|token| format!("{token}\n")).collect(),
        warnings: Message::all(source, dropped),
    })
}

/// What lab 2 prints: a tree, or an `err` line.
pub struct Parsed<'a>(Result<Tree<'a>, SyntaxError<'a>>);

impl Parsed<'_> {
    pub fn graph(&self) -> Option<Graph> {
        let node = |(depth, node): &(usize, ppjc_pj::Node)| OutlineNode { depth: *depth, label: node.to_string() };
        Some(Outline(self.0.as_ref().ok()?.nodes.iter().map(node).collect()).graph())
    }
}

impl Display for Parsed<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Ok(tree) => tree.fmt(out),
            Err(error) => error.fmt(out),
        }
    }
}

pub fn parse(list: &File) -> Result<Warned<Parsed<'_>>, Rejection> {
    let tokens = ppjc_pj::read_tokens(list.text()).map_err(|error| Rejection::of(list, Kind::Tokens, [*error]))?;
    let parsed = ppjc_pj::parse(tokens);
    let warnings = Message::all(list, parsed.as_ref().err().map(|error| without_edits(error.explain())));
    Ok(Warned { value: Parsed(parsed), warnings })
}

/// Whether a list that ppjC's parser has failed on may be meant for PJ's.
pub fn lists_tokens(list: &File) -> bool {
    ppjc_pj::read_tokens(list.text()).is_ok_and(|tokens| !tokens.is_empty())
}

pub(super) fn analyze(file: &File) -> Result<Warned<String>, Rejection> {
    let translation = ppjc_pj::translate(&read(file)?);
    let errors = translation.module.err().unwrap_or_default();
    let Some(uses) = translation.uses else { return Err(Rejection(Message::all(file, errors))) };
    // Only a name matters to this lab, and not a number that is too large or a missing result.
    let is_name = |error: &Diagnostic| file.text()[error.span.clone()].starts_with(char::is_alphabetic);
    Ok(Warned { value: uses, warnings: Message::all(file, errors.into_iter().find(is_name)) })
}

pub(super) fn codegen<A: BackEnd>(file: &File, options: &Options) -> Result<A, Rejection> {
    let tree = read(file)?;
    let line = |tokens: &[ppjc_pj::Token]| {
        (Line(tokens[0].line), Vec::from_iter(tokens.iter().map(|token| token.text)).join(" "))
    };
    let lines: Vec<_> = tree.tokens.chunk_by(|a, b| a.line == b.line).map(line).collect();
    let lines: SourceLines = lines.iter().map(|(number, text)| (*number, text.as_str())).collect();
    with_lines(&pj_module(file, &tree)?.value, &lines, options)
}

pub(super) fn read(file: &File) -> Result<Tree<'_>, Rejection> {
    let start = file.text().trim_start();
    if start.starts_with("err ") {
        return Err(Rejection::because("the input is lab 2's `err` line, and no tree"));
    } else if start.starts_with("<prijevodna_jedinica>") {
        return Err(Rejection::because("this is a tree of ppjC, not of PJ; leave out `--language pj`"));
    }
    ppjc_pj::read_tree(file.text()).map_err(|error| Rejection::of(file, Kind::Tree, [without_edits(*error)]))
}

/// Removes an error's fix, which is meant for the source and not for what a lab has made of it.
fn without_edits(mut error: Diagnostic) -> Diagnostic {
    error.edits.clear();
    error
}
