//! Reads a grammar in any of its three notations.

use std::path::Path;

use ppjc_attributes::AttributeGrammar;
use ppjc_frontend::Diagnostic;
use ppjc_grammar::{Grammar, Nonterminal};
use ppjc_workbench::{Message, read_grammar, useless_symbols, without_useless};

use crate::commands::parse::read_san;
use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::kind::Kind;
use crate::io::report::Reporter;

pub struct Loaded {
    pub input: Input,
    pub as_written: Grammar,
    /// Without the productions that take part in no word, and so have no say in a class or a table.
    pub useful: Grammar,
    pub attributes: Option<AttributeGrammar>,
}

pub fn error(message: Message) -> Diagnostic {
    Diagnostic::error(message.span, message.text)
}

impl Loaded {
    pub fn read(path: &Path, report: &Reporter) -> Outcome<Loaded> {
        let input = Input::read(Some(path))?;
        let has_extension = |wanted| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
        let declares = |line: &str| {
            ["%synthesized", "%inherited", "print ", "check "].iter().any(|start| line.trim_start().starts_with(start))
        };
        let rejected = |errors: Vec<Message>| report.reject(&input, Kind::Grammar, errors.into_iter().map(error));
        let (mut attributes, mut definition) = (None, None);
        let as_written = if Kind::of(&input.text) == Some(Kind::San) {
            read_san(&input, report)?
        } else {
            let read = match read_grammar(&input.text) {
                Ok(plain) if !has_extension("ag") => plain,
                Err(error) if !has_extension("ag") && !input.text.lines().any(declares) => {
                    return Err(rejected(vec![error]));
                }
                _ => attributes.insert(AttributeGrammar::read(&input.text).map_err(rejected)?).definition().clone(),
            };
            definition.insert(read).grammar.clone()
        };

        let doubts = definition
            .iter()
            .flat_map(|definition| &definition.warnings)
            .map(|warning| (warning.span.clone(), warning.text.clone()));
        let place = |symbol: Nonterminal| match (&definition, as_written.alternatives(symbol).first()) {
            (Some(definition), Some(first)) => definition.spans[first.index()].clone(),
            _ => input.text.find(as_written.name(symbol)).map_or(0..0, |at| at..at + as_written.name(symbol).len()),
        };
        let useless = useless_symbols(&as_written).into_iter().map(|(symbol, text)| (place(symbol), text));
        report.all(&input, doubts.chain(useless).map(|(span, text)| Diagnostic::warning(span, text)));
        let useful = without_useless(&as_written).unwrap_or_else(|| as_written.clone());
        Ok(Loaded { input, as_written, useful, attributes })
    }

    pub fn require_attributes(&self, what: &str) -> Outcome<&AttributeGrammar> {
        let message =
            || format!("{what} needs an attribute grammar (.ag), and {} has no attributes", self.input.name());
        self.attributes.as_ref().ok_or_else(|| Failure::Usage(message()))
    }
}
