//! The questions that come with something other than a grammar: a scanner's rules, or a table that was typed.

use ppjc_frontend::Diagnostic;
use ppjc_grammar::{Grammar, Terminal};
use ppjc_workbench::internal::{Options, Rules, TypedTable};
use ppjc_workbench::{Error, Trace, read_word};

use super::load::Loaded;
use super::question::{Answer, Form, Manner, Misuse};
use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection};

/// Only this many dropped characters are reported, since many texts have blanks that no rule matches.
const MAX_DROPPED_SHOWN: usize = 20;

/// The tokens of `text`, by the lines of an exam or by a `.lan`.
pub fn scan(rules: &File, text: &File, with_steps: bool, form: Form) -> Result<Answer, Misuse> {
    let scanned = match Rules::read(rules.text()) {
        Ok(read) => read.scan(text.text(), with_steps).map_err(Rejection::because),
        Err(error) if Kind::of(rules.text()) == Some(Kind::Binary) => Err(Rejection::of(rules, Kind::Lan, [error])),
        Err(error) => Err(Message::at(rules, error).into()),
    };
    let scan = match scanned {
        Ok(scan) => scan,
        Err(rejection) => return Ok(Answer::rejected(rejection)),
    };
    let shown = scan.dropped.iter().take(MAX_DROPPED_SHOWN);
    let mut warnings =
        Message::all(text, shown.map(|dropped| Diagnostic::warning(dropped.span.clone(), &dropped.text)));
    if let more @ 1.. = scan.dropped.len().saturating_sub(MAX_DROPPED_SHOWN) {
        warnings.push(Message::warning(format_args!("{more} more characters were dropped")));
    }
    Ok(Answer { warnings, text: Some(form.render(&scan.report())?), rejection: None })
}

/// Runs an LR table or a Co-No table on `word`.
pub fn run_table(
    table: &File,
    grammar: Option<&Loaded>,
    word: &File,
    manner: Manner,
    form: Form,
) -> Result<Answer, Misuse> {
    match TypedTable::read(table.text(), grammar.map(|loaded| &loaded.useful.grammar)) {
        Err(error) => Ok(Answer::rejected(Message::at(table, error))),
        Ok(TypedTable::Lr(table)) => {
            let options = Options { repairs: manner.repairs, ..Options::default() };
            Ok(traced(table.grammar(), word, form, |word| table.trace(word, &options))?.0)
        }
        Ok(TypedTable::CoNo(_)) if manner.repairs => {
            Ok(Answer::rejected(Rejection::because("a Co-No table cannot repair a program")))
        }
        Ok(TypedTable::CoNo(table)) => {
            let translation = table.translate(word.text());
            let text = Some(form.render(&translation.report())?);
            Ok(Answer {
                warnings: Vec::new(),
                text,
                rejection: translation.error.map(|error| Message::at(word, error).into()),
            })
        }
    }
}

/// The answer that a trace of `word` makes, and the number of conflicts in its table.
pub(super) fn traced(
    grammar: &Grammar,
    word: &File,
    form: Form,
    trace: impl FnOnce(&[Terminal]) -> Result<Trace, Error>,
) -> Result<(Answer, usize), Misuse> {
    let terminals = read_word(grammar, word.text()).map_err(|error| Message::at(word, error).into());
    let trace = match terminals.and_then(|terminals| trace(&terminals).map_err(Rejection::because)) {
        Ok(trace) => trace,
        Err(rejection) => return Ok((Answer::rejected(rejection), 0)),
    };
    let text = if form == Form::Dot {
        trace.graph().map(|graph| graph.to_string())
    } else {
        Ok(form.render(&trace.report())?)
    };
    let answer = match text {
        // The trace itself says why it rejects.
        Ok(text) => Answer {
            warnings: Vec::new(),
            text: Some(text),
            rejection: (!trace.is_accepted()).then(Rejection::default),
        },
        Err(reason) => Answer::rejected(Rejection::because(reason)),
    };
    Ok((answer, trace.conflicts()))
}
