//! `ppjc grammar`: the workbench.

mod args;
mod load;

use std::fmt::Display;

pub use args::Args;
use args::{File, Format, Question, WithMethod};
use load::Loaded;
use ppjc_attributes::AttributeGrammar;
use ppjc_frontend::Diagnostic;
use ppjc_workbench::{self as workbench, Method, Report};
use serde_json::json;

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
    let answer = Answer { loaded: Loaded::read(file, report)?, format: args.format, report };
    let grammar = &answer.loaded.useful;
    match &args.question {
        Sets(_) => answer.print(&workbench::sets(&answer.loaded.as_written)),
        Classify(_) => {
            let mut verdicts = workbench::classify(grammar);
            verdicts.extend(answer.loaded.attributes.iter().flat_map(AttributeGrammar::classify));
            answer.print(&workbench::classes_report(&verdicts))
        }
        Table(parser) => answer.print(&answer.or_reject(workbench::table(grammar, parser.method))?),
        Trace { parser, word } => answer.trace(parser.method, &answer.text(&word.join(" "))?),
        Automaton { method, nfa, .. } => {
            let build = if *nfa { workbench::item_nfa } else { workbench::item_dfa };
            let automaton =
                answer.or_reject(build(grammar, method.items().expect("only these methods are offered")))?;
            if args.format == Format::Dot {
                output::print(automaton.graph())
            } else {
                answer.print(&automaton.report())
            }
        }
        Transform { markers: true, .. } => answer.markers(),
        Transform { left_recursion, left_factor, .. } => {
            answer.transform(*left_recursion || !left_factor, *left_factor || !left_recursion)
        }
        Descent { output, .. } => {
            let source = answer.or_reject(workbench::descent(grammar))?;
            if args.format == Format::Text {
                return output::write(output, source.as_bytes(), &[&answer.loaded.input]);
            }
            let report =
                Report::default().passage("source", "", source.lines().map(str::to_owned).collect(), json!(source));
            output::write(output, answer.render(&report)?.as_bytes(), &[&answer.loaded.input])
        }
        Eval { input, tree, .. } => answer.evaluate(&answer.text(input)?, *tree),
    }
}

struct Answer<'r> {
    loaded: Loaded,
    format: Format,
    report: &'r Reporter,
}

impl Answer<'_> {
    fn render(&self, report: &Report) -> Outcome<String> {
        Ok(report.render(match self.format {
            Format::Text => workbench::Format::Text,
            Format::Markdown => workbench::Format::Markdown,
            Format::Json => workbench::Format::Json,
            Format::Dot => {
                return Err(Failure::Usage(
                    "this answer is no graph: `--format dot` is for `automaton`, `eval`, and a plain grammar's `trace`"
                        .to_owned(),
                ));
            }
        }))
    }

    fn print(&self, report: &Report) -> Outcome {
        output::print(self.render(report)?)
    }

    fn or_reject<T>(&self, result: Result<T, impl Display>) -> Outcome<T> {
        result.map_err(|error| self.report.refuse(error))
    }

    /// An argument that is a text, or `-` for stdin.
    fn text(&self, argument: &str) -> Outcome<Input> {
        match argument {
            "-" if self.loaded.input.path.is_none() => {
                Err(Failure::Usage("the grammar and the input cannot both come from stdin".to_owned()))
            }
            "-" => Input::read(None),
            _ => Ok(Input { path: Some("<input>".into()), text: argument.replace("\r\n", "\n") }),
        }
    }

    fn trace(&self, method: Method, word: &Input) -> Outcome {
        if let Some(grammar) = &self.loaded.attributes {
            let pass = grammar.one_pass(method, &word.text).map_err(|failure| self.failed(&failure, word))?;
            self.print(&pass.report())?;
            return pass.outcome().map(drop).map_err(|failure| self.failed(failure, word));
        }
        let terminals = workbench::read_word(&self.loaded.useful, &word.text).map_err(|error| {
            self.report.diagnostic(Some(word), &load::error(error));
            Failure::Rejected
        })?;
        let trace = self.or_reject(workbench::trace(&self.loaded.useful, method, &terminals))?;
        if trace.conflicts() > 0 {
            self.report.warning(format_args!(
                "the table has conflicts; `ppjc grammar table --method {method}` shows how they are resolved"
            ));
        }
        if self.format == Format::Dot {
            return output::print(self.or_reject(trace.graph())?);
        }
        self.print(&trace.report())?;
        if trace.is_accepted() { Ok(()) } else { Err(Failure::Rejected) }
    }

    fn transform(&self, removes_left_recursion: bool, factors: bool) -> Outcome {
        if self.loaded.attributes.is_some() {
            self.report.warning("the attributes and their rules are left out; `--markers` keeps them");
        }
        let mut grammar = self.loaded.useful.clone();
        if removes_left_recursion {
            grammar = self.or_reject(workbench::remove_left_recursion(&grammar))?;
        }
        if factors {
            grammar = self.or_reject(workbench::left_factor(&grammar))?;
        }
        self.print(&workbench::grammar_report(&grammar))
    }

    fn markers(&self) -> Outcome {
        let text = self.or_reject(self.loaded.require_attributes("`--markers`")?.with_markers())?;
        let marked = self.or_reject(AttributeGrammar::read(&text).map_err(|mut errors| errors.remove(0)))?;
        let marked = &marked.definition().grammar;
        let conflict = self.or_reject(workbench::objection(
            &workbench::without_useless(marked).unwrap_or_else(|| marked.clone()),
            Method::Lr1,
        ))?;
        let verdict =
            conflict.as_ref().map_or("# LR(1): yes".to_owned(), |conflict| format!("# LR(1): no ({conflict})"));
        let lines = text.lines().chain(["", &verdict]).map(|line| line.replace('\t', " ")).collect();
        let report = Report::default().passage("grammar", "", lines, json!(text));
        self.print(&report.passage("lr1", "", Vec::new(), json!({ "holds": conflict.is_none(), "reason": conflict })))
    }

    fn evaluate(&self, input: &Input, with_tree: bool) -> Outcome {
        let grammar = self.loaded.require_attributes("`eval`")?;
        let evaluation = grammar.evaluate(&input.text).map_err(|failure| self.failed(&failure, input))?;
        if self.format == Format::Dot {
            output::print(evaluation.graph())
        } else {
            self.print(&evaluation.report(with_tree))
        }
    }

    fn failed(&self, failure: &ppjc_attributes::Failure, input: &Input) -> Failure {
        match failure.clone() {
            ppjc_attributes::Failure::Syntax(message) => self.report.diagnostic(Some(input), &load::error(message)),
            ppjc_attributes::Failure::Rule { message, rule } => {
                let grammar = &self.loaded.input;
                let line = grammar.text[..rule.start].matches('\n').count() + 1;
                let help = format!("the rule is on line {line} of {}: {}", grammar.name(), &grammar.text[rule]);
                self.report.diagnostic(Some(input), &Diagnostic::error(message.span, message.text).help(help));
            }
            other => self.report.error(other),
        }
        Failure::Rejected
    }
}
