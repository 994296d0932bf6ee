//! Puts a question to the workbench or to the attributes, whichever the grammar calls for.

use std::fmt::Display;

use ppjc_attributes::{AttributeGrammar, Failure, Scheme};
use ppjc_grammar::{Automaton, Grammar, Resolution};
use ppjc_workbench::internal::{self, Growth, Notation, Options, Plan, Rewriting, Style, Transformations};
use ppjc_workbench::{self as workbench, Format, Method, Report};
use serde_json::json;

use super::load::Loaded;
use super::question::{Answer, Form, Manner, Misuse, Question};
use super::typed;
use crate::file::File;
use crate::message::{Message, Rejection};
use crate::spanned::Spanned;

enum Stop {
    Rejected(Rejection),
    Misused(Misuse),
}

impl Loaded {
    pub fn answer(&self, question: &Question, manner: Manner, form: Form) -> Result<Answer, Misuse> {
        let (grammar, options) = self.in_manner(manner);
        let mut worker = Worker { loaded: self, grammar, options, form, answer: Answer::default() };
        match worker.work_out(question) {
            Ok(()) => Ok(worker.answer),
            Err(Stop::Rejected(rejection)) => Ok(Answer { rejection: Some(rejection), ..worker.answer }),
            Err(Stop::Misused(misuse)) => Err(misuse),
        }
    }

    /// What is needed to draw a plain grammar's trace, if that has steps and no repairs.
    pub fn growth(&self, method: Method, word: &File, manner: Manner, max_steps: usize) -> Option<Growth> {
        let (grammar, options) = self.in_manner(manner);
        let word =
            workbench::read_word(grammar, word.text()).ok().filter(|_| self.attributes.is_none() && !manner.repairs)?;
        internal::growth(grammar, method, &word, &options, max_steps).ok()
    }

    /// The automaton that a question asks for, for a caller that draws only a part of it.
    #[doc(hidden)]
    pub fn automaton(&self, question: &Question, manner: Manner) -> Option<workbench::ItemAutomaton> {
        let (grammar, options) = self.in_manner(manner);
        match *question {
            Question::Dfa(method) => internal::item_dfa_in(grammar, method, options.notation).ok(),
            Question::Nfa(method) => internal::item_nfa_in(grammar, method, options.notation).ok(),
            _ => None,
        }
    }

    fn in_manner(&self, manner: Manner) -> (&Grammar, Options) {
        let translation = if manner.keeps_useless { &self.as_written } else { &self.useful };
        let outputs = translation.outputs.clone();
        (
            &translation.grammar,
            Options {
                notation: manner.notation,
                repairs: manner.repairs,
                outputs,
                error: self.error,
                ..Options::default()
            },
        )
    }
}

struct Worker<'a> {
    loaded: &'a Loaded,
    grammar: &'a Grammar,
    options: Options,
    form: Form,
    answer: Answer,
}

impl<'a> Worker<'a> {
    fn work_out(&mut self, question: &Question) -> Result<(), Stop> {
        let (grammar, as_written, notation) = (self.grammar, &self.loaded.as_written.grammar, self.options.notation);
        match *question {
            Question::Sets if self.form == Form::Dot => self.text(workbench::set_graphs(as_written)),
            Question::Sets => self.report(&workbench::sets(as_written)),
            Question::Relations => self.report(&workbench::relations(grammar).map_err(refuse)?),
            Question::Classes => {
                let mut verdicts = workbench::classify(grammar);
                verdicts.extend(self.loaded.attributes.iter().flat_map(AttributeGrammar::classify));
                self.report(&workbench::classes_report(&verdicts))
            }
            Question::Table(method) => match (&self.loaded.attributes, self.in_notation(method)) {
                (Some(attributes), Method::Pushdown) => self.report(&attributes.pushdown_table().map_err(refuse)?),
                _ => self.report(&internal::table_with(grammar, method, &self.options).map_err(refuse)?),
            },
            Question::Trace { method, ref word } => self.trace(self.in_notation(method), word),
            Question::Dfa(method) => self.automaton(&internal::item_dfa_in(grammar, method, notation).map_err(refuse)?),
            Question::Nfa(method) => self.automaton(&internal::item_nfa_in(grammar, method, notation).map_err(refuse)?),
            Question::Transform(wanted) => self.transform(wanted),
            Question::Markers => self.markers(),
            Question::Descent => self.descent(None),
            Question::ShortDescent(style) => self.descent(Some(style)),
            Question::Actions => {
                let attributes = self.attributes("`--actions`")?;
                self.report(
                    &self.loaded.scheme.clone().unwrap_or_else(|| Scheme::of(attributes)).with_actions().report(),
                )
            }
            Question::Synchronise { method, ref word, ref symbols } => {
                let listed = || workbench::read_word(grammar, &symbols.text().replace(',', " "));
                let read = workbench::read_word(grammar, symbols.text()).or_else(|error| listed().map_err(|_| error));
                self.options.synchronising = read.map_err(|error| {
                    let text = "this synchronising symbol is not a terminal of the grammar";
                    Stop::Rejected(Message::at(symbols, workbench::Message::new(error.span, text)).into())
                })?;
                self.trace(self.in_notation(method), word)
            }
            Question::Evaluate { ref input, with_tree } => self.evaluate(input, with_tree),
        }
    }

    fn text(&mut self, text: impl Display) -> Result<(), Stop> {
        self.answer.text = Some(text.to_string());
        Ok(())
    }

    fn report(&mut self, report: &Report) -> Result<(), Stop> {
        self.text(self.form.render(report).map_err(Stop::Misused)?)
    }

    /// The method to use in the chosen notation. The course has only one form of LL(1), which is its pushdown
    /// automaton.
    fn in_notation(&self, method: Method) -> Method {
        if (method, self.options.notation) == (Method::Ll1, Notation::Course) { Method::Pushdown } else { method }
    }

    fn automaton(&mut self, automaton: &workbench::ItemAutomaton) -> Result<(), Stop> {
        if self.form == Form::Dot { self.text(automaton.graph()) } else { self.report(&automaton.report()) }
    }

    fn trace(&mut self, method: Method, word: &File) -> Result<(), Stop> {
        if let Some(grammar) = &self.loaded.attributes {
            if self.options.repairs || !self.options.synchronising.is_empty() {
                return Err(refuse(
                    "only a plain grammar's trace goes on after an error, since the attributes would lack their values",
                ));
            }
            let pass = grammar.one_pass(method, word.text()).map_err(|failure| self.failed(failure, word))?;
            self.report(&pass.report())?;
            method.items().into_iter().for_each(|items| self.warn_of_conflicts(items, method));
            return pass.outcome().map(drop).map_err(|failure| self.failed(failure.clone(), word));
        }
        let (grammar, options) = (self.grammar, &self.options);
        let traced =
            typed::traced(grammar, word, self.form, |word| internal::trace_with(grammar, method, word, options));
        let (answer, conflicts) = traced.map_err(Stop::Misused)?;
        self.answer = answer;
        if conflicts > 0 {
            self.answer.warnings.push(Message::warning(format_args!(
                "the table has conflicts; `ppjc grammar table --method {method}` shows how they are resolved"
            )));
        }
        Ok(())
    }

    fn transform(&mut self, wanted: Transformations) -> Result<(), Stop> {
        if self.loaded.attributes.is_some() {
            let warning = "the attributes and their rules are left out; `--markers` keeps them";
            self.answer.warnings.push(Message::warning(warning));
        }
        if self.grammar.productions().any(|(id, _)| self.grammar.has_own_precedence(id)) {
            self.answer.warnings.push(Message::warning("`%prec` is left out, since the plain notation has none"));
        }
        self.report(&Rewriting::new(self.grammar, &self.options.outputs, wanted).map_err(refuse)?.report())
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

    /// Without a style, the parser is in Rust.
    fn descent(&mut self, style: Option<Style>) -> Result<(), Stop> {
        let source = match (style, &self.loaded.attributes) {
            (None, _) => {
                self.loaded.translator().map_or_else(|| workbench::descent(self.grammar), AttributeGrammar::descent)
            }
            (Some(style), Some(attributes)) => attributes.short_descent(style),
            (Some(style), None) => Plan::new(self.grammar, &self.options.outputs, style).write(self.grammar, style),
        };
        let source = source.map_err(refuse)?;
        if self.form == Form::Report(Format::Text) {
            return self.text(source);
        }
        let lines = source.lines().map(str::to_owned).collect();
        self.report(&ppjc_render::Report::default().passage("source", "", lines, json!(source)).into())
    }

    fn evaluate(&mut self, input: &File, with_tree: bool) -> Result<(), Stop> {
        let evaluation = self.attributes("`eval`")?.evaluate(input.text());
        self.warn_of_conflicts(ppjc_grammar::Method::Lr1, Method::Lr1);
        let evaluation = evaluation.map_err(|failure| self.failed(failure, input))?;
        if self.form == Form::Dot { self.text(evaluation.graph()) } else { self.report(&evaluation.report(with_tree)) }
    }

    /// A conflict that no declaration settles makes the values depend on which tree the parser happens to choose.
    fn warn_of_conflicts(&mut self, items: ppjc_grammar::Method, method: Method) {
        let conflicts = Automaton::new(self.grammar, items).map_or(Vec::new(), |automaton| automaton.table().1);
        if conflicts.iter().any(|conflict| conflict.resolution != Resolution::Precedence) {
            self.answer.warnings.push(Message::warning(format_args!(
                "the table has conflicts, so another tree may give other values; `ppjc grammar table --method {method}` \
                 shows how they are resolved, and `%left` or `%right` settles them"
            )));
        }
    }

    fn attributes(&self, question: &'static str) -> Result<&'a AttributeGrammar, Stop> {
        let misuse = || Misuse::NoAttributes { question, file: self.loaded.file.name().to_owned() };
        self.loaded.translator().ok_or_else(|| Stop::Misused(misuse()))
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
