//! Reads a grammar in any of its notations: a `.san`, a Yacc file, BNF, a `.ag`, an exam's attribute grammar, or plain lines.

use std::ops::Range;

use ppjc_attributes::{AttributeGrammar, Scheme, is_in_exam_notation, with_dots};
use ppjc_frontend::Diagnostic;
use ppjc_grammar::{Grammar, Nonterminal, Terminal};
use ppjc_workbench::internal::{Outputs, is_rule, is_yacc, looks_like_ebnf, read_ebnf, read_yacc, useful_productions};
use ppjc_workbench::parts::names;
use ppjc_workbench::{Definition, read_grammar, useless_symbols, without_useless};

use super::tidy::{encoding_note, tidied};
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
    /// The grammar as it was written, if that was in the exams' notation.
    pub(super) scheme: Option<Scheme>,
    /// The terminal `error` of a Yacc file.
    pub(super) error: Option<Terminal>,
}

#[derive(Clone)]
pub(super) struct Translation {
    pub grammar: Grammar,
    pub outputs: Outputs,
}

impl Loaded {
    /// Reads a grammar, and warns of symbols that are useless, or probably not what was meant.
    pub fn read(file: &File) -> Result<Warned<Loaded>, Rejection> {
        let (mut loaded, notes) = if Kind::of(file.text()) == Some(Kind::San) {
            let grammar = Grammar::from_san(file.text()).map_err(|error| Rejection::of(file, Kind::San, [error]))?;
            (Loaded::new(file, grammar, None), Vec::from_iter(encoding_note(file)))
        } else if is_yacc(file.text()) {
            let definition = read_yacc(file.text()).map_err(|error| Message::at(file, error))?;
            let mut loaded = Loaded::new(file, definition.grammar.clone(), Some(&definition));
            loaded.value.error = definition.grammar.terminals().find(|&it| definition.grammar.name(it) == "error");
            (loaded, Vec::from_iter(encoding_note(file)))
        } else {
            let tidied = tidied(file);
            (Loaded::of_lines(&tidied.value)?, tidied.warnings)
        };
        loaded.warnings.splice(..0, notes);
        Ok(loaded)
    }

    /// Reads BNF with `[ ]`, `{ }` and `( | )`, and makes plain productions of it.
    pub fn read_ebnf(file: &File) -> Result<Warned<Loaded>, Rejection> {
        let Warned { value: file, warnings } = tidied(file);
        let definition = read_ebnf(file.text()).map_err(|error| Message::at(&file, error))?;
        let mut loaded = Loaded::new(&file, definition.grammar.clone(), Some(&definition));
        loaded.warnings.splice(..0, warnings);
        Ok(loaded)
    }

    fn of_lines(file: &File) -> Result<Warned<Loaded>, Rejection> {
        if is_in_exam_notation(file.text()) {
            return Loaded::of_exam(file);
        } else if let Some(text) = with_dots(file.text()) {
            return Loaded::with_attributes(&File::new(file.name(), text));
        }
        let is_named_ag = file.name().to_ascii_lowercase().ends_with(".ag");
        match read_grammar(file.text()) {
            Ok(mut plain) if !is_named_ag => {
                let guess = "brackets are terminals here; `transform --from ebnf` reads them as BNF does";
                plain.guesses.extend(looks_like_ebnf(file.text()).then(|| guess.to_owned()));
                Ok(Loaded::new(file, plain.grammar.clone(), Some(&plain)))
            }
            Err(error) if !is_named_ag && !file.text().lines().any(belongs_to_attributes) => {
                Err(Rejection::of(file, Kind::Grammar, [error]))
            }
            _ => Loaded::with_attributes(file),
        }
    }

    fn with_attributes(file: &File) -> Result<Warned<Loaded>, Rejection> {
        let attributes =
            AttributeGrammar::read(file.text()).map_err(|errors| Rejection::of(file, Kind::Grammar, errors))?;
        let definition = attributes.definition();
        let mut loaded = Loaded::new(file, definition.grammar.clone(), Some(definition));
        loaded.value.attributes = Some(attributes);
        Ok(loaded)
    }

    fn of_exam(file: &File) -> Result<Warned<Loaded>, Rejection> {
        let scheme = Scheme::read(file.text()).map_err(|error| Message::at(file, error))?;
        let (text, notes) = scheme.translate().map_err(|error| Message::at(file, error))?;
        let mut loaded = Loaded::with_attributes(&File::new(format!("{}, as a .ag", file.name()), text))?;
        let grammar = &loaded.value.as_written.grammar;
        let terminals = names(grammar, grammar.terminals()).join(" ");
        let reading = format!(
            "this is read as an exam's attribute grammar, with the terminals {terminals}; one that has a variable is typed with its value, as in `a2`"
        );
        loaded.warnings.extend([reading].into_iter().chain(notes).map(Message::note));
        loaded.value.scheme = Some(scheme);
        Ok(loaded)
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
        Warned {
            value: Loaded {
                file: file.clone(),
                as_written,
                useful,
                attributes: None,
                printing,
                scheme: None,
                error: None,
            },
            warnings,
        }
    }

    /// The grammar with its rules or its output symbols, if it has either.
    pub(super) fn translator(&self) -> Option<&AttributeGrammar> {
        self.attributes.as_ref().or(self.printing.as_ref())
    }
}

fn belongs_to_attributes(line: &str) -> bool {
    ["%synthesized", "%inherited", "print ", "check "].iter().any(|start| line.trim_start().starts_with(start))
        || (is_rule(line) && !line.trim_start().starts_with(['#', '/']))
}

/// The symbol's first production, or else its first mention.
fn place(symbol: Nonterminal, grammar: &Grammar, definition: Option<&Definition>, file: &File) -> Range<usize> {
    let name = grammar.name(symbol);
    match (definition, grammar.alternatives(symbol).first()) {
        (Some(definition), Some(first)) => definition.spans[first.index()].clone(),
        _ => file.text().find(name).map_or(0..0, |at| at..at + name.len()),
    }
}
