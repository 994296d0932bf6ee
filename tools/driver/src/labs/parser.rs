//! Lab 2: parses a list of tokens, and writes its tree.

use std::borrow::Cow;
use std::io::{self, Write};

use ppjc_frontend::lab;
use ppjc_grammar::{Automaton, Grammar, Method, Table, Token, Tree};
use ppjc_render::Graph;

use super::{analyser, pictures};
use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned};

/// A `.san` with its LR(1) table.
pub struct ParserDefinition {
    table: Cow<'static, Table>,
    statistics: Option<Statistics>,
}

/// The size of an automaton.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Statistics {
    pub states: usize,
    pub transitions: usize,
    pub conflicts: usize,
}

impl ParserDefinition {
    /// ppjC's definition, whose table is already built.
    pub fn ppjc() -> ParserDefinition {
        ParserDefinition { table: Cow::Borrowed(lab::table()), statistics: None }
    }

    /// Reads a `.san` and builds its table, with a warning for each conflict.
    pub fn read(file: &File) -> Result<Warned<ParserDefinition>, Rejection> {
        let grammar = Grammar::from_san(file.text()).map_err(|error| Rejection::of(file, Kind::San, [error]))?;
        let automaton = Automaton::new(&grammar, Method::Lr1).map_err(Rejection::because)?;
        let (table, conflicts) = automaton.table();
        let statistics = Statistics {
            states: automaton.states().len(),
            transitions: automaton.transition_count(),
            conflicts: conflicts.len(),
        };
        Ok(Warned {
            value: ParserDefinition { table: Cow::Owned(table), statistics: Some(statistics) },
            warnings: conflicts
                .iter()
                .map(|conflict| Message::warning(conflict.describe(&grammar).join("\n")))
                .collect(),
        })
    }

    /// The size of the automaton, which is known only if the definition was read from a file.
    pub fn statistics(&self) -> Option<Statistics> {
        self.statistics
    }

    /// A program in Rust that parses its stdin, to be saved under `name`.
    pub fn analyser(&self, name: &str) -> String {
        analyser::source(name, &self.table.analyser_source())
    }

    /// Reads what lab 1 prints.
    pub fn tokens<'a>(&'a self, input: &'a File) -> Result<Tokens<'a>, Rejection> {
        match ppjc_grammar::read_tokens(&self.table, input.text()) {
            Ok(list) => Ok(Tokens { table: &self.table, list }),
            Err(error) => Err(Rejection::of(input, Kind::Tokens, [error])),
        }
    }
}

/// A list of tokens, as terminals of a [`ParserDefinition`].
pub struct Tokens<'a> {
    table: &'a Table,
    list: Vec<Token<'a>>,
}

impl<'a> Tokens<'a> {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// The tree, with the errors that the manual's recovery got past.
    pub fn parse(self) -> Result<Warned<Parsed<'a>>, Rejection> {
        let mut errors = Vec::new();
        let tree = ppjc_grammar::parse(self.table, &self.list, &mut errors);
        let mut messages: Vec<_> =
            errors.iter().map(|error| Message::error(error.describe(self.table, &self.list))).collect();
        match tree {
            Ok(tree) => Ok(Warned { value: Parsed { tokens: self, tree }, warnings: messages }),
            Err(failure) => {
                messages.push(Message::error(failure.describe(self.table)));
                Err(Rejection(messages))
            }
        }
    }
}

/// A parse tree.
pub struct Parsed<'a> {
    tokens: Tokens<'a>,
    tree: Tree,
}

impl Parsed<'_> {
    /// Writes the tree as the lab prints it.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.tree.write(self.tokens.table, &self.tokens.list, out)
    }

    pub fn graph(&self) -> Graph {
        pictures::tree(&self.tree, self.tokens.table, &self.tokens.list)
    }
}
