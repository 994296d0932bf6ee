//! The source that a tree stands for, and what a source or a tree means.

use std::ops::Range;

use ppjc_frontend::{Diagnostic, Order, Program, layout};
use ppjc_grammar::Token;
use ppjc_ir::Module;

use super::{pj, trees};
use crate::compile;
use crate::file::{File, Language};
use crate::kind::Kind;
use crate::message::{Message, Rejection};

/// A tree whose tokens are further down than this gets a layout of its own, and not so many blank lines.
const MAX_BLANK_LINES: u32 = 1_000_000;

/// A source that has been rebuilt from a tree.
pub struct Rebuilt {
    /// Each token is on the line that the tree gives for it.
    pub source: File,
    /// Where each token starts in the tree, with its place in the source.
    tokens: Vec<(usize, Range<usize>)>,
}

pub fn is_tree(file: &File) -> bool {
    Kind::of(file.text()) == Some(Kind::Tree)
}

/// Rebuilds the source that a tree of either language stands for.
pub fn rebuild(tree: &File) -> Result<Rebuilt, Rejection> {
    let is_pj = tree.language() == Language::Pj;
    if is_pj { pj::read(tree).map(drop) } else { trees::read(tree).map(drop) }?;
    let leaves: Vec<_> = tree.text().lines().filter_map(|line| Token::fields(line.trim_ascii())).collect();
    let (words, mut lines): (Vec<&str>, Vec<u32>) = leaves.iter().map(|&(_, line, word)| (word, line)).unzip();
    if lines.iter().any(|&line| line.saturating_sub(MAX_BLANK_LINES) as usize > words.len()) {
        let changes = lines.array_windows().map(|[above, below]| u32::from(above != below));
        lines = [1]
            .into_iter()
            .chain(changes)
            .scan(0, |line, change| Some(*line + change).inspect(|&new| *line = new))
            .collect();
    }
    let (text, offsets) = layout::on_lines(&words, &lines);
    let in_tree = |word: &str| word.as_ptr().addr() - tree.text().as_ptr().addr();
    let tokens = words.iter().zip(offsets).map(|(word, at)| (in_tree(word), at..at + word.len())).collect();
    Ok(Rebuilt { source: File::new("the source", text).in_language(tree.language()), tokens })
}

impl Rebuilt {
    /// ppjc's message for the first rule that the tree breaks, with its place in the source.
    pub fn first_error(&self, tree: &File) -> Option<Message> {
        let mut diagnostic: Diagnostic = trees::analyze(tree).ok()?.warnings.into_iter().next()?.diagnostic;
        let in_source = |span: &Range<usize>| {
            let [first, end] = [span.start, span.end].map(|at| self.tokens.partition_point(|token| token.0 < at));
            let covered = self.tokens.get(first..end)?;
            Some(covered.first()?.1.start..covered.last()?.1.end)
        };
        let span = in_source(&diagnostic.span);
        diagnostic.related = diagnostic.related.and_then(|(span, label)| Some((in_source(&span)?, label)));
        (diagnostic.span, diagnostic.edits) = (span.clone().unwrap_or_default(), Vec::new());
        Some(Message { file: span.map(|_| self.source.clone()), ..diagnostic.into() })
    }
}

/// A program that is right, and has been read from a source or from a tree.
pub enum Meaning {
    PpjC(Box<Program>),
    /// PJ's expressions have no effects, so their order does not matter.
    Pj(Module),
}

impl Meaning {
    pub fn read(file: &File) -> Result<Meaning, Rejection> {
        Ok(match (file.language(), is_tree(file)) {
            (Language::Pj, true) => Meaning::Pj(compile::pj_module(file, &pj::read(file)?)?.value),
            (Language::Pj, false) => Meaning::Pj(compile::module(file)?.value),
            (_, true) => Meaning::PpjC(trees::check(file, &trees::read(file)?)?.into()),
            (_, false) => Meaning::PpjC(compile::check(file)?.value.into()),
        })
    }

    /// The program in each order of evaluation that a compiler may keep to, with ppjc's own first.
    pub fn modules(&self) -> Box<dyn Iterator<Item = Module> + '_> {
        match self {
            Meaning::PpjC(program) => Box::new(Order::all().map(|order| program.lower_in(order))),
            Meaning::Pj(module) => Box::new([module.clone()].into_iter()),
        }
    }
}
