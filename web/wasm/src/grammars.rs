//! The Grammars view's questions, put to the workbench.

use ppjc_driver::grammar::{self, Answer, Form, Loaded, Manner, Misuse, Notation, Question, Transformations};
use ppjc_driver::{File, Message, Rejection};
use ppjc_workbench::{Format, Method};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

use crate::notice::Notice;

/// The most steps of a trace that the slider reaches.
const MAX_STEPS: usize = 2_000;
/// The most rows of a section that the page shows.
const MAX_ROWS: usize = MAX_STEPS + 1;

#[derive(Clone, Copy, PartialEq, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Topic {
    Sets,
    Classes,
    Relations,
    Table,
    Automaton,
    Trace,
    Transform,
    Evaluate,
    Scan,
    /// The text is an LR table or a Co-No table.
    Typed,
}

#[derive(Deserialize, Tsify)]
pub struct GrammarRequest {
    text: String,
    topic: Topic,
    /// The parsing method, named as `--method` takes it.
    method: String,
    word: String,
    in_course_notation: bool,
}

#[derive(Serialize, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Records,
    /// A table whose first column names the rows.
    Matrix,
    /// Lines, with no heading.
    Passage,
}

#[derive(Serialize, Deserialize, Tsify)]
pub struct Place {
    row: usize,
    column: usize,
}

#[derive(Serialize, Deserialize, Tsify)]
pub struct Section {
    key: String,
    title: String,
    shape: Shape,
    rows: Vec<Vec<String>>,
    conflicts: Vec<Place>,
    #[serde(default)]
    rows_left_out: usize,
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
    /// The drawing, in the DOT language.
    drawing: Option<String>,
    /// For a trace: the method's table, the cell that each step reads, and the tree.
    table: Option<Section>,
    cells: Vec<CellName>,
    nodes: Vec<TreeNode>,
}

const SECTIONS: Form = Form::Report(Format::Sections);

pub fn answer(request: GrammarRequest) -> Answered {
    let (file, mut answered, mut messages) = (File::new("the grammar", &request.text), Answered::default(), Vec::new());
    match work_out(&request, &file, &mut answered, &mut messages) {
        Ok(Ok(answer)) => {
            answered.sections = sections(answer.text);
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
    let (word, mut manner) = (File::new("the input", &request.word), Manner::default());
    manner.notation = if request.in_course_notation { Notation::Course } else { Notation::Standard };
    let named = Method::ALL.iter().copied().find(|method| method.name() == request.method);
    let method = named.ok_or_else(|| Message::error("there is no such method"))?;
    let question = match request.topic {
        Topic::Scan => return Ok(grammar::scan(file, &word, true, SECTIONS)),
        Topic::Typed => return Ok(grammar::run_table(file, None, &word, manner, SECTIONS)),
        Topic::Sets => Question::Sets,
        Topic::Classes => Question::Classes,
        Topic::Relations => Question::Relations,
        Topic::Table => Question::Table(method),
        Topic::Automaton => {
            Question::Dfa(method.items().ok_or_else(|| Message::error("only an LR method has item sets"))?)
        }
        Topic::Trace => Question::Trace { method, word: word.clone() },
        Topic::Transform => Question::Transform(Transformations { ll1: true, ..Transformations::default() }),
        Topic::Evaluate => Question::Evaluate { input: word.clone(), with_tree: true },
    };
    let loaded = Loaded::read(file)?;
    warnings.extend(loaded.warnings);
    let text = |question: &Question, form: Form| loaded.value.answer(question, manner, form).ok()?.text;
    if request.topic == Topic::Trace {
        extras.table = sections(text(&Question::Table(method), SECTIONS)).into_iter().find(|it| it.key == "table");
        let growth = loaded.value.growth(method, &word, manner, MAX_STEPS).unwrap_or_default();
        extras.cells = growth.cells.into_iter().map(|cell| CellName { row: cell.row, column: cell.column }).collect();
        let nodes = growth.nodes.into_iter();
        extras.nodes =
            nodes.map(|node| TreeNode { label: node.label, children: node.children, step: node.step }).collect();
    }
    if matches!((request.topic, method), (Topic::Automaton | Topic::Evaluate, _) | (Topic::Trace, Method::Earley)) {
        extras.drawing = text(&question, Form::Dot);
    }
    Ok(loaded.value.answer(&question, manner, SECTIONS))
}

fn sections(json: Option<String>) -> Vec<Section> {
    let read = |json: String| serde_json::from_str(&json).expect("the workbench writes sections in this shape");
    let mut sections: Vec<Section> = json.map(read).unwrap_or_default();
    for section in &mut sections {
        section.rows_left_out = section.rows.len().saturating_sub(MAX_ROWS);
        section.rows.truncate(MAX_ROWS);
    }
    sections
}
