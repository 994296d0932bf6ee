//! Reads a grammar in any of its three notations: a `.san`, a `.ag`, or plain lines.

use std::ops::Range;

use ppjc_attributes::AttributeGrammar;
use ppjc_frontend::Diagnostic;
use ppjc_grammar::{Grammar, Nonterminal};
use ppjc_workbench::internal::{Outputs, useful_productions};
use ppjc_workbench::{Definition, read_grammar, useless_symbols, without_useless};

use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned};

/// A grammar that is ready for questions.
pub struct Loaded {
    pub(super) file: File,
    pub(super) as_written: Translation,
    /// The grammar without the productions that take part in no word, which should not affect a class or a table.
    pub(super) useful: Translation,
    pub(super) attributes: Option<AttributeGrammar>,
    /// For a plain grammar with output symbols, an attribute grammar whose rules print them.
    printing: Option<AttributeGrammar>,
}

#[derive(Clone)]
pub(super) struct Translation {
    pub grammar: Grammar,
    pub outputs: Outputs,
}

impl Loaded {
    /// Reads a grammar, and warns of symbols that are useless, or probably not what was meant.
    pub fn read(file: &File) -> Result<Warned<Loaded>, Rejection> {
        if Kind::of(file.text()) == Some(Kind::San) {
            let grammar = Grammar::from_san(file.text()).map_err(|error| Rejection::of(file, Kind::San, [error]))?;
            return Ok(Loaded::new(file, grammar, None));
        }
        let is_named_ag = file.name().to_ascii_lowercase().ends_with(".ag");
        match read_grammar(file.text()) {
            Ok(plain) if !is_named_ag => Ok(Loaded::new(file, plain.grammar.clone(), Some(&plain))),
            Err(error) if !is_named_ag && !file.text().lines().any(belongs_to_attributes) => {
                Err(Rejection::of(file, Kind::Grammar, [error]))
            }
            _ => {
                let attributes = AttributeGrammar::read(file.text());
                let attributes = attributes.map_err(|errors| Rejection::of(file, Kind::Grammar, errors))?;
                let definition = attributes.definition();
                let mut loaded = Loaded::new(file, definition.grammar.clone(), Some(definition));
                loaded.value.attributes = Some(attributes);
                Ok(loaded)
            }
        }
    }

    fn new(file: &File, as_written: Grammar, definition: Option<&Definition>) -> Warned<Loaded> {
        let doubts = definition.iter().flat_map(|definition| &definition.warnings);
        let doubts = doubts.map(|doubt| Diagnostic::warning(doubt.span.clone(), &doubt.text));
        let useless = useless_symbols(&as_written)
            .into_iter()
            .map(|(symbol, text)| Diagnostic::warning(place(symbol, &as_written, definition, file), text));
        let mut warnings = Message::all(file, doubts.chain(useless));
        warnings.extend(definition.iter().flat_map(|definition| &definition.guesses).map(Message::note));
        let outputs = definition.map(|definition| definition.outputs.clone()).unwrap_or_default();
        let printing = (!outputs.is_empty()).then(|| AttributeGrammar::read(file.text()).ok()).flatten();
        let useful = without_useless(&as_written)
            .map(|grammar| Translation { grammar, outputs: outputs.only(&useful_productions(&as_written)) });
        let as_written = Translation { grammar: as_written, outputs };
        let useful = useful.unwrap_or_else(|| as_written.clone());
        Warned { value: Loaded { file: file.clone(), as_written, useful, attributes: None, printing }, warnings }
    }

    /// The grammar with its rules or its output symbols, if it has either.
    pub(super) fn translator(&self) -> Option<&AttributeGrammar> {
        self.attributes.as_ref().or(self.printing.as_ref())
    }
}

fn belongs_to_attributes(line: &str) -> bool {
    ["%synthesized", "%inherited", "print ", "check "].iter().any(|start| line.trim_start().starts_with(start))
}

/// The symbol's first production, or else its first mention.
fn place(symbol: Nonterminal, grammar: &Grammar, definition: Option<&Definition>, file: &File) -> Range<usize> {
    let name = grammar.name(symbol);
    match (definition, grammar.alternatives(symbol).first()) {
        (Some(definition), Some(first)) => definition.spans[first.index()].clone(),
        _ => file.text().find(name).map_or(0..0, |at| at..at + name.len()),
    }
}
