//! The questions that can be put about a grammar, and the form of an answer.

use ppjc_workbench::internal::{Notation, Style, Transformations};
use ppjc_workbench::{Format, Method, Report};

use crate::file::File;
use crate::message::{Message, Rejection};

/// A question about a grammar. `docs/grammars.md` and `docs/attribute-grammars.md` describe the answers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Question {
    Sets,
    Classes,
    Table(Method),
    Trace {
        method: Method,
        word: File,
    },
    /// The DFA of item sets.
    Dfa(ppjc_grammar::Method),
    /// The ε-NFA of single items.
    Nfa(ppjc_grammar::Method),
    Relations,
    Transform(Transformations),
    Markers,
    Descent,
    Evaluate {
        input: File,
        with_tree: bool,
    },
    /// A trace that goes on after an error, at one of the terminals in `symbols`.
    Synchronise {
        method: Method,
        word: File,
        symbols: File,
    },
    /// A recursive-descent parser in C or in pseudocode.
    ShortDescent(Style),
    /// The grammar with action symbols, so that every rule is a copy.
    Actions,
}

/// The options that change the answers about tables, traces and automata.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Manner {
    pub notation: Notation,
    /// Whether to keep the productions that take part in no word.
    pub keeps_useless: bool,
    /// Whether a trace repairs an error and goes on.
    pub repairs: bool,
}

/// How an answer is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    Report(Format),
    Dot,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Answer {
    pub warnings: Vec<Message>,
    /// The answer's text, if there is one. A trace has a text even if its word is rejected.
    pub text: Option<String>,
    pub rejection: Option<Rejection>,
}

/// The question does not fit the grammar or the form.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Misuse {
    #[error(
        "this answer is no graph: `--format dot` is for `sets`, `automaton`, `eval`, `scan --nfa`, and a plain grammar's `trace`"
    )]
    NoGraph,
    #[error("{question} needs an attribute grammar (.ag), and {file} has no attributes")]
    NoAttributes { question: &'static str, file: String },
}

impl Form {
    pub(super) fn render(self, report: &Report) -> Result<String, Misuse> {
        if let Form::Report(format) = self { Ok(report.render(format)) } else { Err(Misuse::NoGraph) }
    }
}

impl Answer {
    pub(super) fn rejected(rejection: impl Into<Rejection>) -> Answer {
        Answer { rejection: Some(rejection.into()), ..Answer::default() }
    }
}
