//! The Grammars view's questions, put to the workbench.

use ppjc_driver::grammar::{
    self, Answer, Form, Loaded, Manner, Misuse, Notation, Question, Style, Transformations, Translator,
};
use ppjc_driver::{File, Message, Rejection};
use ppjc_frontend::Diagnostic;
use ppjc_ir::Line;
use ppjc_workbench::Method;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::notice::Notice;
use crate::sections::{MAX_ROWS, SECTIONS, Section, sections};

/// An automaton with more transitions takes long to lay out and cannot be read, so one state of it is drawn at a time.
const MAX_TRANSITIONS: usize = 150;

#[derive(Clone, Copy, PartialEq, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    Sets,
    Classes,
    Relations,
    Table,
    Automaton,
    Trace,
    /// The command's `transform`, with its flags.
    Rewrite,
    /// Stored links know `transform --ll1` by this name.
    Transform,
    Descent,
    Evaluate,
    Markers,
    Actions,
    Scan,
    /// The text is an LR table, a pushdown automaton's or a Co-No table.
    Typed,
    /// The text has a translator on each line.
    Bootstrap,
    /// The text has two types, each on a line.
    Unify,
}

/// The view's checkboxes, each of which is a flag of the command.
#[derive(Clone, Copy, PartialEq, Deserialize, Tsify)]
#[serde(rename_all = "kebab-case")]
pub enum Switch {
    Course,
    Useless,
    Nfa,
    Repair,
    LeftRecursion,
    LeftFactor,
    Epsilon,
    Ll1,
    Ebnf,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum ParserLanguage {
    Pseudocode,
    C,
    Rust,
}

#[derive(Deserialize, Tsify)]
pub struct GrammarRequest {
    text: String,
    topic: Topic,
    /// The parsing method, named as `--method` takes it.
    method: String,
    word: String,
    switches: Vec<Switch>,
    /// The values of `--sync`, `--language`, `--runs` and `--want`.
    sync: String,
    language: ParserLanguage,
    runs: String,
    want: String,
    /// The state to draw, if the automaton is too large to draw whole.
    state: usize,
}

#[derive(Serialize, Tsify)]
pub struct CellName {
    row: String,
    column: String,
}

#[derive(Serialize, Tsify)]
pub struct TreeNode {
    label: String,
    children: Vec<usize>,
    /// The step that adds the node.
    step: usize,
}

#[derive(Default, Serialize, Tsify)]
pub struct Answered {
    notices: Vec<Notice>,
    sections: Vec<Section>,
    /// Whether the command would end with status 1. The sections may then say why.
    is_rejected: bool,
    /// The drawing, in the DOT language.
    drawing: Option<String>,
    /// If the drawing shows only one state and its neighbours, the number of all states.
    states: Option<usize>,
    /// For a trace: the method's table, the cell that each step reads, and the tree.
    table: Option<Section>,
    cells: Vec<CellName>,
    nodes: Vec<TreeNode>,
}

pub fn answer(request: GrammarRequest) -> Answered {
    let (file, mut answered, mut messages) = (File::new("the grammar", &request.text), Answered::default(), Vec::new());
    match work_out(&request, &file, &mut answered, &mut messages) {
        Ok(Ok(answer)) => {
            (answered.sections, answered.is_rejected) = (sections(answer.text), answer.rejection.is_some());
            messages.extend(answer.warnings.into_iter().chain(answer.rejection.unwrap_or_default().0));
        }
        Ok(Err(misuse)) => messages.push(Message::error(misuse)),
        Err(Rejection(errors)) => messages.extend(errors),
    }
    Answered { notices: Notice::all(messages, &file), ..answered }
}

/// Gives the main answer, and adds what goes with it to `extras`.
fn work_out(
    request: &GrammarRequest,
    file: &File,
    extras: &mut Answered,
    warnings: &mut Vec<Message>,
) -> Result<Result<Answer, Misuse>, Rejection> {
    let (word, manner) = (request.word(), request.manner());
    match request.topic {
        Topic::Scan if request.has(Switch::Nfa) => {
            extras.drawing = grammar::scan_by_nfa(file, &word, Form::Dot).ok().and_then(|answer| answer.text);
            Ok(grammar::scan_by_nfa(file, &word, SECTIONS))
        }
        Topic::Scan => Ok(grammar::scan(file, &word, true, SECTIONS)),
        Topic::Typed => Ok(grammar::run_table(file, None, &word, manner, SECTIONS)),
        Topic::Bootstrap => bootstrap(request, file),
        Topic::Unify => match Vec::from_iter(filled_lines(file))[..] {
            [(_, first), (_, second)] => {
                Ok(grammar::unify(&File::new("the first type", first), &File::new("the second type", second), SECTIONS))
            }
            _ => {
                Err(Message::error("expected two types, each on a line, such as `Kazaljka(?a)` and `Kazaljka(int)`")
                    .into())
            }
        },
        _ => {
            let question = request.question()?;
            let loaded = if request.has(Switch::Ebnf) { Loaded::read_ebnf(file) } else { Loaded::read(file) }?;
            warnings.extend(loaded.warnings);
            extras.illustrate(&loaded.value, &question, request);
            Ok(loaded.value.answer(&question, manner, SECTIONS))
        }
    }
}

impl GrammarRequest {
    fn has(&self, switch: Switch) -> bool {
        self.switches.contains(&switch)
    }

    fn word(&self) -> File {
        File::new("the input", &self.word)
    }

    fn manner(&self) -> Manner {
        let mut manner = Manner::default();
        manner.notation = if self.has(Switch::Course) { Notation::Course } else { Notation::Standard };
        (manner.keeps_useless, manner.repairs) = (self.has(Switch::Useless), self.has(Switch::Repair));
        manner
    }

    /// The question, for a topic that is about a grammar.
    fn question(&self) -> Result<Question, Rejection> {
        let named = Method::ALL.iter().copied().find(|method| method.name() == self.method);
        let (method, word) = (named.ok_or_else(|| Message::error("there is no such method"))?, self.word());
        Ok(match self.topic {
            Topic::Classes => Question::Classes,
            Topic::Relations => Question::Relations,
            Topic::Table => Question::Table(method),
            Topic::Automaton => {
                let items = method.items().ok_or_else(|| Message::error("only an LR method has item sets"))?;
                if self.has(Switch::Nfa) { Question::Nfa(items) } else { Question::Dfa(items) }
            }
            Topic::Trace if self.sync.trim().is_empty() => Question::Trace { method, word },
            Topic::Trace if self.has(Switch::Repair) => {
                return Err(Message::error(
                    "a trace either repairs an error or skips it: clear “Repair” or “Go on at”",
                )
                .into());
            }
            Topic::Trace => Question::Synchronise { method, word, symbols: File::new("“Go on at”", &self.sync) },
            Topic::Rewrite => {
                let [epsilon, left_recursion, left_factor, ll1] =
                    [Switch::Epsilon, Switch::LeftRecursion, Switch::LeftFactor, Switch::Ll1].map(|it| self.has(it));
                let wanted = Transformations { epsilon, left_recursion, left_factor, ll1 };
                Question::Transform(if self.has(Switch::Ebnf) { wanted } else { wanted.or_usual() })
            }
            Topic::Transform => Question::Transform(Transformations { ll1: true, ..Transformations::default() }),
            Topic::Descent => match self.language {
                ParserLanguage::Pseudocode => Question::ShortDescent(Style::Pseudocode),
                ParserLanguage::C => Question::ShortDescent(Style::C),
                ParserLanguage::Rust => Question::Descent,
            },
            Topic::Evaluate => Question::Evaluate { input: word, with_tree: true },
            Topic::Markers => Question::Markers,
            Topic::Actions => Question::Actions,
            _ => Question::Sets,
        })
    }
}

impl Answered {
    /// Adds the drawing, or the table and the tree of a trace.
    fn illustrate(&mut self, loaded: &Loaded, question: &Question, request: &GrammarRequest) {
        let manner = request.manner();
        let text = |question: &Question, form: Form| loaded.answer(question, manner, form).ok()?.text;
        match *question {
            Question::Evaluate { .. }
            | Question::Trace { method: Method::Earley | Method::Standard | Method::Extended, .. } => {
                self.drawing = text(question, Form::Dot);
            }
            Question::Trace { method, ref word } => {
                self.table =
                    sections(text(&Question::Table(method), SECTIONS)).into_iter().find(|it| it.key == "table");
                let growth = loaded.growth(method, word, manner, MAX_ROWS).unwrap_or_default();
                self.cells =
                    growth.cells.into_iter().map(|cell| CellName { row: cell.row, column: cell.column }).collect();
                let nodes = growth.nodes.into_iter();
                self.nodes = nodes
                    .map(|node| TreeNode { label: node.label, children: node.children, step: node.step })
                    .collect();
            }
            _ => {
                let Some(automaton) = loaded.automaton(question, manner) else { return };
                self.states = (automaton.transition_count() > MAX_TRANSITIONS).then(|| automaton.state_count());
                let graph = self
                    .states
                    .map_or_else(|| automaton.graph(), |count| automaton.neighbourhood(request.state.min(count - 1)));
                self.drawing = Some(graph.to_string());
            }
        }
    }
}

/// The lines that are neither blank nor comments.
fn filled_lines(file: &File) -> impl Iterator<Item = (Line, &str)> {
    (1..)
        .map(Line)
        .zip(file.text().lines().map(str::trim))
        .filter(|(_, text)| !text.is_empty() && !text.starts_with('#'))
}

fn bootstrap(request: &GrammarRequest, file: &File) -> Result<Result<Answer, Misuse>, Rejection> {
    let read = |(line, text): (Line, &str)| {
        let refuse =
            |error| Message::on_line(Some(file), Some(line), Diagnostic::error(0..0, format!("{error}"))).into();
        text.parse::<Translator>().map_err(refuse)
    };
    let given = filled_lines(file).map(read).collect::<Result<Vec<_>, Rejection>>()?;
    let wanted = request.want.parse().map_err(|error| Message::error(format_args!("in “Wanted”: {error}")))?;
    let runs: Vec<String> =
        request.runs.split(',').map(|name| name.trim().to_owned()).filter(|name| !name.is_empty()).collect();
    if runs.is_empty() {
        return Err(Message::error("“Machines run” needs a language, such as `A`").into());
    }
    Ok(grammar::bootstrap(&given, &runs, &wanted, SECTIONS))
}
