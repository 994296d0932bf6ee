//! Puts a question to the workbench or to the attributes, whichever the grammar calls for.

use std::fmt::Display;

use ppjc_attributes::{AttributeGrammar, Failure};
use ppjc_workbench::{self as workbench, Format, Method, Report};
use serde_json::json;

use super::load::Loaded;
use crate::file::File;
use crate::message::{Message, Rejection};
use crate::spanned::Spanned;

/// `docs/grammars.md` and `docs/attribute-grammars.md` describe the answers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Question {
    Sets,
    Classes,
    Table(Method),
    Trace {
        method: Method,
        word: File,
    },
    /// The DFA of item sets.
    Dfa(ppjc_grammar::Method),
    /// The ε-NFA of single items.
    Nfa(ppjc_grammar::Method),
    Transform {
        removes_left_recursion: bool,
        factors: bool,
    },
    Markers,
    Descent,
    Evaluate {
        input: File,
        with_tree: bool,
    },
}

/// How an answer is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    Report(Format),
    Dot,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Answer {
    pub warnings: Vec<Message>,
    /// A trace has a text even if its word is rejected.
    pub text: Option<String>,
    pub rejection: Option<Rejection>,
}

/// The question does not fit the grammar or the form.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Misuse {
    #[error("this answer is no graph: `--format dot` is for `automaton`, `eval`, and a plain grammar's `trace`")]
    NoGraph,
    #[error("{question} needs an attribute grammar (.ag), and {file} has no attributes")]
    NoAttributes { question: &'static str, file: String },
}

enum Stop {
    Rejected(Rejection),
    Misused(Misuse),
}

impl Loaded {
    pub fn answer(&self, question: &Question, form: Form) -> Result<Answer, Misuse> {
        let mut worker = Worker { loaded: self, form, answer: Answer::default() };
        match worker.work_out(question) {
            Ok(()) => Ok(worker.answer),
            Err(Stop::Rejected(rejection)) => Ok(Answer { rejection: Some(rejection), ..worker.answer }),
            Err(Stop::Misused(misuse)) => Err(misuse),
        }
    }
}

struct Worker<'a> {
    loaded: &'a Loaded,
    form: Form,
    answer: Answer,
}

impl<'a> Worker<'a> {
    fn work_out(&mut self, question: &Question) -> Result<(), Stop> {
        let grammar = &self.loaded.useful;
        match *question {
            Question::Sets => self.report(&workbench::sets(&self.loaded.as_written)),
            Question::Classes => {
                let mut verdicts = workbench::classify(grammar);
                verdicts.extend(self.loaded.attributes.iter().flat_map(AttributeGrammar::classify));
                self.report(&workbench::classes_report(&verdicts))
            }
            Question::Table(method) => self.report(&workbench::table(grammar, method).map_err(refuse)?),
            Question::Trace { method, ref word } => self.trace(method, word),
            Question::Dfa(method) => self.automaton(&workbench::item_dfa(grammar, method).map_err(refuse)?),
            Question::Nfa(method) => self.automaton(&workbench::item_nfa(grammar, method).map_err(refuse)?),
            Question::Transform { removes_left_recursion, factors } => self.transform(removes_left_recursion, factors),
            Question::Markers => self.markers(),
            Question::Descent => self.descent(),
            Question::Evaluate { ref input, with_tree } => self.evaluate(input, with_tree),
        }
    }

    fn text(&mut self, text: impl Display) -> Result<(), Stop> {
        self.answer.text = Some(text.to_string());
        Ok(())
    }

    fn report(&mut self, report: &Report) -> Result<(), Stop> {
        let Form::Report(format) = self.form else { return Err(Stop::Misused(Misuse::NoGraph)) };
        self.text(report.render(format))
    }

    fn automaton(&mut self, automaton: &workbench::ItemAutomaton) -> Result<(), Stop> {
        if self.form == Form::Dot { self.text(automaton.graph()) } else { self.report(&automaton.report()) }
    }

    fn trace(&mut self, method: Method, word: &File) -> Result<(), Stop> {
        if let Some(grammar) = &self.loaded.attributes {
            let pass = grammar.one_pass(method, word.text()).map_err(|failure| self.failed(failure, word))?;
            self.report(&pass.report())?;
            return pass.outcome().map(drop).map_err(|failure| self.failed(failure.clone(), word));
        }
        let terminals = workbench::read_word(&self.loaded.useful, word.text());
        let terminals = terminals.map_err(|error| Stop::Rejected(Message::at(word, error).into()))?;
        let trace = workbench::trace(&self.loaded.useful, method, &terminals).map_err(refuse)?;
        if trace.conflicts() > 0 {
            self.answer.warnings.push(Message::warning(format_args!(
                "the table has conflicts; `ppjc grammar table --method {method}` shows how they are resolved"
            )));
        }
        if self.form == Form::Dot {
            return self.text(trace.graph().map_err(refuse)?);
        }
        self.report(&trace.report())?;
        // The trace itself says why.
        if trace.is_accepted() { Ok(()) } else { Err(Stop::Rejected(Rejection::default())) }
    }

    fn transform(&mut self, removes_left_recursion: bool, factors: bool) -> Result<(), Stop> {
        if self.loaded.attributes.is_some() {
            let warning = "the attributes and their rules are left out; `--markers` keeps them";
            self.answer.warnings.push(Message::warning(warning));
        }
        let mut grammar = self.loaded.useful.clone();
        if removes_left_recursion {
            grammar = workbench::remove_left_recursion(&grammar).map_err(refuse)?;
        }
        if factors {
            grammar = workbench::left_factor(&grammar).map_err(refuse)?;
        }
        self.report(&workbench::grammar_report(&grammar))
    }

    fn markers(&mut self) -> Result<(), Stop> {
        let text = self.attributes("`--markers`")?.with_markers().map_err(refuse)?;
        let marked = AttributeGrammar::read(&text).map_err(|errors| refuse(&errors[0]))?;
        let marked = &marked.definition().grammar;
        let useful = workbench::without_useless(marked).unwrap_or_else(|| marked.clone());
        let conflict = workbench::objection(&useful, Method::Lr1).map_err(refuse)?;
        let verdict =
            conflict.as_ref().map_or("# LR(1): yes".to_owned(), |conflict| format!("# LR(1): no ({conflict})"));
        let lines = text.lines().chain(["", &verdict]).map(|line| line.replace('\t', " ")).collect();
        let report = ppjc_render::Report::default().passage("grammar", "", lines, json!(text));
        self.report(
            &report.passage("lr1", "", Vec::new(), json!({ "holds": conflict.is_none(), "reason": conflict })).into(),
        )
    }

    fn descent(&mut self) -> Result<(), Stop> {
        let source = workbench::descent(&self.loaded.useful).map_err(refuse)?;
        if self.form == Form::Report(Format::Text) {
            return self.text(source);
        }
        let lines = source.lines().map(str::to_owned).collect();
        self.report(&ppjc_render::Report::default().passage("source", "", lines, json!(source)).into())
    }

    fn evaluate(&mut self, input: &File, with_tree: bool) -> Result<(), Stop> {
        let evaluation = self.attributes("`eval`")?.evaluate(input.text());
        let evaluation = evaluation.map_err(|failure| self.failed(failure, input))?;
        if self.form == Form::Dot { self.text(evaluation.graph()) } else { self.report(&evaluation.report(with_tree)) }
    }

    fn attributes(&self, question: &'static str) -> Result<&'a AttributeGrammar, Stop> {
        let misuse = || Misuse::NoAttributes { question, file: self.loaded.file.name().to_owned() };
        self.loaded.attributes.as_ref().ok_or_else(|| Stop::Misused(misuse()))
    }

    fn failed(&self, failure: Failure, input: &File) -> Stop {
        let message = match failure {
            Failure::Syntax(message) => Message::at(input, message),
            Failure::Rule { message, rule } => {
                let grammar = &self.loaded.file;
                let line = grammar.position(rule.start).line;
                let help = format!("the rule is on line {line} of {}: {}", grammar.name(), &grammar.text()[rule]);
                Message::at(input, message.into_diagnostic().help(help))
            }
            other => Message::error(other),
        };
        Stop::Rejected(message.into())
    }
}

fn refuse(reason: impl Display) -> Stop {
    Stop::Rejected(Rejection::because(reason))
}
