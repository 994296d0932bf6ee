//! `ppjc grammar`: the workbench.

mod args;

use std::path::Path;

pub use args::Args;
use args::{File, Format, Question, WithMethod};
use ppjc_driver::grammar::{self, Form, Loaded};
use ppjc_workbench as workbench;

use crate::failure::{Failure, Outcome};
use crate::io::input::Input;
use crate::io::output;
use crate::io::report::Reporter;

pub fn run(args: &Args, report: &Reporter) -> Outcome {
    use Question::*;
    let (Sets(File { file })
    | Classify(File { file })
    | Table(WithMethod { grammar: File { file }, .. })
    | Trace { parser: WithMethod { grammar: File { file }, .. }, .. }
    | Automaton { grammar: File { file }, .. }
    | Transform { grammar: File { file }, .. }
    | Descent { grammar: File { file }, .. }
    | Eval { grammar: File { file }, .. }) = &args.question;
    let input = Input::read(Some(file))?;
    let loaded = report.warnings_of(Loaded::read(&input.file)?);
    let form = match args.format {
        Format::Text => Form::Report(workbench::Format::Text),
        Format::Markdown => Form::Report(workbench::Format::Markdown),
        Format::Json => Form::Report(workbench::Format::Json),
        Format::Dot => Form::Dot,
    };
    let answer = loaded.answer(&question(&args.question, &input)?, form);
    let answer = answer.map_err(|misuse| Failure::Usage(misuse.to_string()))?;
    report.all(&answer.warnings);
    if let Some(text) = answer.text {
        let path = if let Descent { output, .. } = &args.question { output } else { Path::new("-") };
        output::write(path, text.as_bytes(), &[&input])?;
    }
    answer.rejection.map_or(Ok(()), |rejection| Err(rejection.into()))
}

fn question(asked: &Question, grammar: &Input) -> Outcome<grammar::Question> {
    use grammar::Question::*;
    Ok(match *asked {
        Question::Sets(_) => Sets,
        Question::Classify(_) => Classes,
        Question::Table(ref parser) => Table(parser.method),
        Question::Trace { ref parser, ref word } => {
            Trace { method: parser.method, word: text(&word.join(" "), grammar)? }
        }
        Question::Automaton { method, nfa, .. } => {
            let items = method.items().expect("only these methods are offered");
            if nfa { Nfa(items) } else { Dfa(items) }
        }
        Question::Transform { markers: true, .. } => Markers,
        Question::Transform { left_recursion, left_factor, .. } => Transform {
            removes_left_recursion: left_recursion || !left_factor,
            factors: left_factor || !left_recursion,
        },
        Question::Descent { .. } => Descent,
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
