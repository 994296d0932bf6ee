//! Lab 1: scans a text, and writes its tokens.

use std::io::{self, Write};

use ppjc_frontend::{Diagnostic, lab};
use ppjc_ir::Line;
use ppjc_lexgen::{Event, Lexer, RuleId};
use ppjc_render::Graph;

use super::symbols::SymbolTables;
use super::{analyser, pictures};
use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection, WriteError};

/// Many definitions rely on dropping characters, so only the first few are shown.
const MAX_UNMATCHED_SHOWN: usize = 20;

/// What follows a token's name and line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenForm {
    Text,
    /// The token's index in the symbol table, which is written last (manual, 2.2.6).
    SymbolIndex,
    /// The token's index in one of the textbook's three tables, whose name is printed in place of the token's. The
    /// tables are written last.
    TableIndex,
}

/// Writes the tokens of a ppjC source, from tables that need no building. Gives the errors that the scan got past.
pub fn scan_ppjc(input: &File, form: TokenForm, out: &mut dyn Write) -> Result<Vec<Message>, WriteError> {
    if matches!(Kind::of(input.text()), Some(Kind::Lan | Kind::San | Kind::Tree | Kind::Binary)) {
        return Err(Rejection::of(input, Kind::Source, None::<Diagnostic>).into());
    }
    Ok(write_tokens(lab::scan(input.text()), lab::token_names(), input, form, out)?.dropped)
}

/// A `.lan` with its automaton.
pub struct LexerDefinition {
    file: File,
    lexer: Lexer,
}

impl LexerDefinition {
    pub fn read(file: &File) -> Result<LexerDefinition, Rejection> {
        let lexer = Lexer::new(file.text()).map_err(|error| Rejection::of(file, Kind::Lan, [error]))?;
        Ok(LexerDefinition { file: file.clone(), lexer })
    }

    /// Writes the tokens of `input`, and gives the errors that the scan got past.
    pub fn scan(&mut self, input: &File, form: TokenForm, out: &mut dyn Write) -> Result<Vec<Message>, WriteError> {
        let names = self.lexer.token_names().to_vec();
        let Scan { mut dropped, stuck } = write_tokens(self.lexer.scan(input.text()), &names, input, form, out)?;
        let Some(Stuck { rule, line }) = stuck else { return Ok(dropped) };
        let (heading, rule_line) = self.lexer.rule_heading(rule);
        let text = format!("the rule `{heading}` loops without consuming input, on line {line} of {}", input.name());
        let error = Diagnostic::error(0..0, text)
            .help("with `VRATI_SE 0`, a rule must enter a state in which some rule consumes the text");
        dropped.push(Message::on_line(Some(&self.file), Some(Line(rule_line)), error));
        Err(Rejection(dropped).into())
    }

    /// The minimal DFA.
    pub fn graph(&self) -> Result<Graph, Rejection> {
        pictures::dfa(&self.lexer)
            .ok_or_else(|| Rejection::because("this definition's DFA is too large to build whole"))
    }

    /// A program in Rust that scans its stdin, to be saved under `name`.
    pub fn analyser(&self, name: &str) -> String {
        analyser::source(name, &self.lexer.analyser_source())
    }
}

#[derive(Default)]
struct Scan {
    dropped: Vec<Message>,
    stuck: Option<Stuck>,
}

/// The rule that ended a scan early, and the line of the input.
struct Stuck {
    rule: RuleId,
    line: u32,
}

fn write_tokens(
    events: impl Iterator<Item = Event>,
    names: &[impl AsRef<str>],
    input: &File,
    form: TokenForm,
    out: &mut dyn Write,
) -> io::Result<Scan> {
    let (mut scan, mut symbols, mut unmatched) = (Scan::default(), SymbolTables::new(form == TokenForm::TableIndex), 0);
    // Most tokens are on the line of the one before, and formatting its number again would cost more than scanning.
    let (mut last_line, mut line_text) = (0, String::new());
    let source = input.text();
    for event in events {
        match event {
            Event::Token { kind, line, span } => {
                if last_line != line {
                    (last_line, line_text) = (line, format!(" {line} "));
                }
                let (name, text) = (names[kind.0 as usize].as_ref(), &source[span]);
                if form != TokenForm::Text {
                    let (name, index) = symbols.enter(name, text);
                    writeln!(out, "{name} {line} {index}")?;
                } else {
                    [name, &line_text, text, "\n"].iter().try_for_each(|part| out.write_all(part.as_bytes()))?;
                }
            }
            Event::Unmatched { line, span, .. } => {
                unmatched += 1;
                if unmatched <= MAX_UNMATCHED_SHOWN {
                    let text = format!("no rule matches {:?} on line {line}, so it is dropped", &source[span.clone()]);
                    scan.dropped.push(Message::at(input, Diagnostic::error(span, text)));
                }
            }
            Event::Stuck { rule, line } => scan.stuck = Some(Stuck { rule, line }),
        }
    }
    if form != TokenForm::Text {
        symbols.write(out)?;
    }
    if let more @ 1.. = unmatched.saturating_sub(MAX_UNMATCHED_SHOWN) {
        scan.dropped.push(Message::error(format_args!("{more} more characters were dropped")));
    }
    Ok(scan)
}
