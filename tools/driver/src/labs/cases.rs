//! Turns a source into a test case for lab 3 or 4.

use ppjc_frontend::{Diagnostic, Program, Rule};
use ppjc_ir::Limits;

use crate::file::File;
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned};
use crate::{compile, faults};

/// The labs whose input is a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeLab {
    Semantics,
    CodeGeneration,
}

/// The course's `test.in` and `test.out`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestCase {
    pub tree: String,
    pub expected: String,
}

#[derive(Debug, thiserror::Error)]
pub enum CaseError {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// The last message is the fault.
    #[error("the program faults")]
    Faults(Vec<Message>),
}

/// Without a `lab`, a valid program makes a case for lab 4, and any other one for lab 3.
pub fn test_case(source: &File, lab: Option<TreeLab>, limits: &Limits) -> Result<Warned<TestCase>, CaseError> {
    let Warned { value: expected, warnings } = match compile::parse(source)?.check() {
        Ok(_) if lab == Some(TreeLab::Semantics) => Warned::clean(String::new()),
        Ok(program) => result(&program, source, limits)?,
        Err(errors) if lab == Some(TreeLab::CodeGeneration) || errors[0].rule == Rule::TooDeep => {
            return Err(Rejection::of(source, Kind::Source, errors).into());
        }
        Err(errors) => Warned::clean(format!("{}\n", errors[0].lab_output)),
    };
    let mut tree = Vec::new();
    compile::write_tree(source, &mut tree).expect("the source has parsed, and memory takes every write");
    Ok(Warned { value: TestCase { tree: String::from_utf8_lossy(&tree).into_owned(), expected }, warnings })
}

/// Runs the program, and warns where a correct solution could give another value.
fn result(program: &Program, source: &File, limits: &Limits) -> Result<Warned<String>, CaseError> {
    let run = ppjc_ir::interpret(&program.lower(), limits);
    let mut messages = Vec::new();
    for (undefined, line) in run.undefined {
        let text = format!("the manual leaves this undefined: {undefined}, on line {line}");
        let warning = Diagnostic::warning(0..0, text).help("a correct solution may give another value for this case");
        messages.push(Message::on_line(Some(source), Some(line), warning));
    }
    messages.extend(Message::all(source, program.order_warnings()));
    match run.result {
        Ok(value) => Ok(Warned { value: format!("{value}\n"), warnings: messages }),
        Err(fault) => {
            messages.push(faults::describe(fault, &run.traceback, Some(source)));
            Err(CaseError::Faults(messages))
        }
    }
}
