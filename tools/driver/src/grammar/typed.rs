//! The questions that come with something other than a grammar: a scanner's rules, or a table that was typed.

use ppjc_frontend::Diagnostic;
use ppjc_grammar::{Grammar, Terminal};
use ppjc_workbench::internal::{Detail, Drawing, Options, Rules, TypedTable, without_markdown};
use ppjc_workbench::{Error, Trace, read_word};

use super::load::Loaded;
use super::question::{Answer, Form, Manner, Misuse};
use super::tidy::{encoding_note, tidied};
use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned};

/// Only this many dropped characters are reported, since many texts have blanks that no rule matches.
const MAX_DROPPED_SHOWN: usize = 20;

/// The tokens of `text`, by the lines of an exam or by a `.lan`.
pub fn scan(rules: &File, text: &File, with_steps: bool, form: Form) -> Result<Answer, Misuse> {
    with_rules(rules, |read| scanned(read, text, if with_steps { Detail::Steps } else { Detail::Tokens }, form))
}

/// The ε-NFA of the rules, and its set of states at each step through `text`.
pub fn scan_by_nfa(rules: &File, text: &File, form: Form) -> Result<Answer, Misuse> {
    with_rules(rules, |read| match Drawing::new(read) {
        Err(error) => Ok(Answer::rejected(Rejection::because(error))),
        Ok(drawing) if form == Form::Dot => Ok(Answer { text: Some(drawing.graph().to_string()), ..Answer::default() }),
        Ok(drawing) => scanned(read, text, Detail::Nfa(&drawing), form),
    })
}

fn with_rules(file: &File, answer: impl FnOnce(&Rules) -> Result<Answer, Misuse>) -> Result<Answer, Misuse> {
    let as_it_is = || Warned { value: file.clone(), warnings: Vec::from_iter(encoding_note(file)) };
    let Warned { value: file, mut warnings } = if Rules::is_lan(file.text()) { as_it_is() } else { tidied(file) };
    let answer = match Rules::read(file.text()) {
        Ok(rules) => {
            warnings.extend(rules.notes.iter().map(Message::note).chain(as_warnings(&file, &rules.warnings)));
            answer(&rules)?
        }
        Err(error) if Kind::of(file.text()) == Some(Kind::Binary) => {
            Answer::rejected(Rejection::of(&file, Kind::Lan, [error]))
        }
        Err(error) => Answer::rejected(Message::at(&file, error)),
    };
    Ok(Answer { warnings: [warnings, answer.warnings].concat(), ..answer })
}

fn as_warnings(file: &File, messages: &[ppjc_workbench::Message]) -> Vec<Message> {
    Message::all(file, messages.iter().take(MAX_DROPPED_SHOWN).map(|it| Diagnostic::warning(it.span.clone(), &it.text)))
}

fn scanned(rules: &Rules, text: &File, detail: Detail, form: Form) -> Result<Answer, Misuse> {
    let scan = match rules.scan(text.text(), detail) {
        Ok(scan) => scan,
        Err(error) => return Ok(Answer::rejected(Message::at(text, error))),
    };
    let dropped = scan.dropped.iter().take(MAX_DROPPED_SHOWN).map(|&(offset, character)| {
        let warning = format!("no rule matches at {}, so {character:?} is dropped", text.place(offset));
        Diagnostic::warning(offset..offset + character.len_utf8(), warning)
    });
    let mut warnings = [as_warnings(text, &scan.doubts), Message::all(text, dropped)].concat();
    if let more @ 1.. = scan.dropped.len().saturating_sub(MAX_DROPPED_SHOWN) {
        warnings.push(Message::warning(format_args!("{more} more characters were dropped")));
    }
    Ok(Answer { warnings, text: Some(form.render(&scan.report())?), rejection: None })
}

/// Runs an LR table, a pushdown automaton's or a Co-No table on `word`.
pub fn run_table(
    table: &File,
    grammar: Option<&Loaded>,
    word: &File,
    manner: Manner,
    form: Form,
) -> Result<Answer, Misuse> {
    let Warned { value: file, mut warnings } = tidied(table);
    let file = without_markdown(file.text()).map_or(file.clone(), |text| File::new(file.name(), text));
    let (table, guesses) =
        match TypedTable::read_with_guesses(file.text(), grammar.map(|loaded| &loaded.useful.grammar)) {
            Ok(read) => read,
            Err(error) => return Ok(Answer { warnings, ..Answer::rejected(Message::at(&file, error)) }),
        };
    warnings.extend(as_warnings(&file, &guesses));
    let options = Options { repairs: manner.repairs, ..Options::default() };
    let answer = match table {
        TypedTable::Lr(table) => traced(table.grammar(), word, form, |word| table.trace(word, &options))?.0,
        TypedTable::Pushdown(table) => traced(table.grammar(), word, form, |word| table.trace(word, &options))?.0,
        TypedTable::CoNo(_) if manner.repairs => {
            Answer::rejected(Rejection::because("a Co-No table cannot repair a program"))
        }
        TypedTable::CoNo(table) => {
            let program = tidied(word).value;
            let translation = table.translate(program.text());
            let text = Some(form.render(&translation.report())?);
            Answer {
                warnings: Vec::new(),
                text,
                rejection: translation.error.map(|error| Message::at(&program, error).into()),
            }
        }
    };
    Ok(Answer { warnings, ..answer })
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
