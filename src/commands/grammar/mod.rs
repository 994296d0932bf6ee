//! `ppjc grammar`: the workbench.

mod args;

use std::path::Path;

pub use args::{Args, Format};
use args::{File, Language, Notation, Question, Trace, WithMethod};
use ppjc_driver::grammar::{self, Answer, Form, Loaded, Manner, Misuse, Style, Transformations};

use crate::failure::{Failure, Outcome};
use crate::io::input::{Input, is_dash};
use crate::io::output;
use crate::io::report::Reporter;

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    use Question::*;
    let form = Form::from(args.format);
    let mut manner = Manner::default();
    manner.notation =
        if args.notation == Notation::Course { grammar::Notation::Course } else { grammar::Notation::Standard };
    (manner.keeps_useless, manner.repairs) =
        (args.keep_useless, matches!(&args.question, Trace(trace) if trace.repair));

    let (Sets(File { file })
    | Relations(File { file })
    | Classify(File { file })
    | Table(WithMethod { grammar: File { file }, .. })
    | Trace(args::Trace { table: Some(file), .. } | args::Trace { file, .. })
    | Scan { rules: file, .. }
    | Automaton { grammar: File { file }, .. }
    | Transform { grammar: File { file }, .. }
    | Descent { grammar: File { file }, .. }
    | Eval { grammar: File { file }, .. }) = &args.question;
    let input = Input::read(Some(file))?;
    let answer = match &args.question {
        Scan { text: argument, steps, nfa, .. } => {
            let text = text(argument.as_deref().unwrap_or_default(), &input)?;
            if *nfa {
                grammar::scan_by_nfa(&input.file, &text, form)
            } else {
                grammar::scan(&input.file, &text, *steps, form)
            }
        }
        asked @ Transform { from: Some(_), .. } => {
            report.warnings_of(Loaded::read_ebnf(&input.file)?).answer(&question(asked, &input)?, manner, form)
        }
        Trace(trace) if trace.table.is_some() => run_table(trace, &input, manner, form, report)?,
        asked => report.warnings_of(Loaded::read(&input.file)?).answer(&question(asked, &input)?, manner, form),
    };
    let path = if let Descent { output, .. } = &args.question { output } else { Path::new("-") };
    show(answer, path, &[&input], report)
}

/// Writes an answer to `path`, which must be none of the `inputs`.
pub fn show(answer: Result<Answer, Misuse>, path: &Path, inputs: &[&Input], report: &Reporter) -> Outcome {
    let answer = answer.map_err(|misuse| Failure::Usage(misuse.to_string()))?;
    report.all(&answer.warnings);
    if let Some(text) = answer.text {
        output::write(path, text.as_bytes(), inputs)?;
    }
    answer.rejection.map_or(Ok(()), |rejection| Err(rejection.into()))
}

/// Runs a typed table. The first argument is a grammar if it names a file and more follow. Otherwise the word begins
/// with it.
fn run_table(
    trace: &Trace,
    table: &Input,
    manner: Manner,
    form: Form,
    report: &Reporter,
) -> Outcome<Result<Answer, Misuse>> {
    let has_grammar = !trace.word.is_empty() && (trace.file.is_file() || is_dash(&trace.file));
    let loaded = has_grammar
        .then(|| Outcome::Ok(report.warnings_of(Loaded::read(&Input::read(Some(&trace.file))?.file)?)))
        .transpose()?;
    let first = (!has_grammar).then(|| trace.file.to_string_lossy().into_owned());
    let word = text(&[Vec::from_iter(first), trace.word.clone()].concat().join(" "), table)?;
    Ok(grammar::run_table(&table.file, loaded.as_ref(), &word, manner, form))
}

fn question(asked: &Question, grammar: &Input) -> Outcome<grammar::Question> {
    use grammar::Question::*;
    Ok(match *asked {
        Question::Sets(_) => Sets,
        Question::Relations(_) => Relations,
        Question::Classify(_) => Classes,
        Question::Table(ref parser) => Table(parser.method),
        Question::Trace(args::Trace { method: Some(method), ref word, sync: Some(ref symbols), .. }) => Synchronise {
            method,
            word: text(&word.join(" "), grammar)?,
            symbols: ppjc_driver::File::new("--sync", symbols),
        },
        Question::Trace(args::Trace { method: Some(method), ref word, .. }) => {
            Trace { method, word: text(&word.join(" "), grammar)? }
        }
        Question::Trace(_) | Question::Scan { .. } => unreachable!("these are about no grammar"),
        Question::Automaton { method, nfa, .. } => {
            let items = method.items().expect("only these methods are offered");
            if nfa { Nfa(items) } else { Dfa(items) }
        }
        Question::Transform { markers: true, .. } => Markers,
        Question::Transform { actions: true, .. } => Actions,
        Question::Transform { left_recursion, left_factor, epsilon, ll1, from, .. } => {
            let wanted = Transformations { epsilon, left_recursion, left_factor, ll1 };
            Transform(if from.is_some() { wanted } else { wanted.or_usual() })
        }
        Question::Descent { language: Language::Rust, .. } => Descent,
        Question::Descent { language: Language::C, .. } => ShortDescent(Style::C),
        Question::Descent { language: Language::Pseudocode, .. } => ShortDescent(Style::Pseudocode),
        Question::Eval { ref input, tree, .. } => Evaluate { input: text(input, grammar)?, with_tree: tree },
    })
}

/// An argument that is a text, or `-` for stdin.
fn text(argument: &str, grammar: &Input) -> Outcome<ppjc_driver::File> {
    match argument {
        "-" if grammar.path.is_none() => {
            Err(Failure::Usage("the grammar and the input cannot both come from stdin".to_owned()))
        }
        "-" => Ok(Input::read(None)?.file),
        _ => Ok(ppjc_driver::File::new("<input>", argument.replace("\r\n", "\n"))),
    }
}
