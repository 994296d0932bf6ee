//! Turns a source into a test case.

use ppjc_frontend::{Diagnostic, Rule};
use ppjc_ir::{Limits, Module};

use super::answer::{Question, answer};
use crate::file::{File, Language};
use crate::kind::Kind;
use crate::message::{Message, Rejection, Warned};
use crate::{compile, faults};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseLab {
    Lexer,
    Parser,
    Semantics,
    CodeGeneration,
}

/// The course's `test.in` and `test.out`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestCase {
    pub lab: CaseLab,
    pub input: String,
    pub expected: String,
}

#[derive(Debug, thiserror::Error)]
pub enum CaseError {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    /// The program faults. The last message is the fault.
    #[error("the program faults")]
    Faults(Vec<Message>),
}

/// Makes a test case of a source. Without a `lab`, a valid program makes a case for lab 4, and any other one for lab 3.
pub fn test_case(source: &File, lab: Option<CaseLab>, limits: &Limits) -> Result<Warned<TestCase>, CaseError> {
    let run = match source.language() {
        Language::Pj if let Some(lab @ (CaseLab::Lexer | CaseLab::Parser)) = lab => {
            return Ok(early_pj_case(source, lab)?);
        }
        Language::Pj => run_pj(source, lab, limits)?,
        Language::PpjC => run_ppjc(source, lab, limits)?,
    };
    let mut tree = Vec::new();
    compile::write_tree(source, &mut tree).expect("the source has parsed, and memory takes every write");
    let input = String::from_utf8_lossy(&tree).into_owned();
    if let Some(Warned { value: expected, warnings }) = run {
        return Ok(Warned { value: TestCase { lab: CaseLab::CodeGeneration, input, expected }, warnings });
    }
    let expected = answer(Question::Semantics(&File::new("the tree", &input)))?.text;
    Ok(Warned::clean(TestCase { lab: CaseLab::Semantics, input, expected }))
}

/// The result of a ppjC program that makes a case for lab 4, or `None` if it makes one for lab 3.
fn run_ppjc(source: &File, lab: Option<CaseLab>, limits: &Limits) -> Result<Option<Warned<String>>, CaseError> {
    if matches!(lab, Some(CaseLab::Lexer | CaseLab::Parser)) {
        return Err(Rejection::because("a ppjC source makes a case for lab 3 or 4").into());
    }
    match compile::parse(source)?.check() {
        Ok(program) if lab != Some(CaseLab::Semantics) => {
            let doubts = Message::all(source, program.order_warnings());
            result(&program.lower(), doubts, source, limits).map(Some)
        }
        Err(errors) if lab == Some(CaseLab::CodeGeneration) || errors[0].rule == Rule::TooDeep => {
            Err(Rejection::of(source, Kind::Source, errors).into())
        }
        _ => Ok(None),
    }
}

/// The result of a PJ program that makes a case for lab 4, or `None` if it makes one for lab 3.
fn run_pj(source: &File, lab: Option<CaseLab>, limits: &Limits) -> Result<Option<Warned<String>>, CaseError> {
    let translation = ppjc_pj::translate(&compile::parse_pj(source)?);
    match translation.module {
        Ok(module) if lab != Some(CaseLab::Semantics) => {
            result(&module, Message::all(source, translation.warnings), source, limits).map(Some)
        }
        _ if translation.uses.is_some() && lab != Some(CaseLab::CodeGeneration) => Ok(None),
        module => Err(Rejection(Message::all(source, module.err().unwrap_or_default())).into()),
    }
}

/// Makes a case for PJ's lab 1 or 2.
fn early_pj_case(source: &File, lab: CaseLab) -> Result<Warned<TestCase>, Rejection> {
    let tokens = compile::tokens(source)?;
    let (input, expected) = match lab {
        CaseLab::Lexer => (source.text().to_owned(), tokens),
        _ => (tokens.clone(), answer(Question::PjParser(&File::new(source.name(), tokens)))?.text),
    };
    Ok(Warned::clean(TestCase { lab, input, expected }))
}

/// Runs the program, and warns where a correct solution could give another value.
fn result(module: &Module, doubts: Vec<Message>, source: &File, limits: &Limits) -> Result<Warned<String>, CaseError> {
    let run = ppjc_ir::interpret(module, limits);
    let mut messages = Vec::new();
    for (undefined, line) in run.undefined {
        let text = format!("the manual leaves this undefined: {undefined}, on line {line}");
        let warning = Diagnostic::warning(0..0, text).help("a correct solution may give another value for this case");
        messages.push(Message::on_line(Some(source), Some(line), warning));
    }
    messages.extend(doubts);
    match run.result {
        Ok(value) => Ok(Warned { value: format!("{value}\n"), warnings: messages }),
        Err(fault) => {
            messages.push(faults::describe(fault, &run.traceback, Some(source)));
            Err(CaseError::Faults(messages))
        }
    }
}
