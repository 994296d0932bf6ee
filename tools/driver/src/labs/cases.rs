//! Turns a source into a test case.

use ppjc_frontend::{Diagnostic, Rule};
use ppjc_ir::{Limits, Module};

use super::pj;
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
    /// The last message is the fault.
    #[error("the program faults")]
    Faults(Vec<Message>),
}

/// Without a `lab`, a valid program makes a case for lab 4, and any other one for lab 3.
pub fn test_case(source: &File, lab: Option<CaseLab>, limits: &Limits) -> Result<Warned<TestCase>, CaseError> {
    let (lab, answer) = match source.language() {
        Language::Pj if let Some(lab @ (CaseLab::Lexer | CaseLab::Parser)) = lab => {
            return Ok(early_pj_case(source, lab)?);
        }
        Language::Pj => pj_answer(source, lab, limits)?,
        Language::PpjC => ppjc_answer(source, lab, limits)?,
    };
    let mut tree = Vec::new();
    compile::write_tree(source, &mut tree).expect("the source has parsed, and memory takes every write");
    let input = String::from_utf8_lossy(&tree).into_owned();
    Ok(Warned { value: TestCase { lab, input, expected: answer.value }, warnings: answer.warnings })
}

fn ppjc_answer(source: &File, lab: Option<CaseLab>, limits: &Limits) -> Result<(CaseLab, Warned<String>), CaseError> {
    if matches!(lab, Some(CaseLab::Lexer | CaseLab::Parser)) {
        return Err(Rejection::because("a ppjC source makes a case for lab 3 or 4").into());
    }
    Ok(match compile::parse(source)?.check() {
        Ok(_) if lab == Some(CaseLab::Semantics) => (CaseLab::Semantics, Warned::clean(String::new())),
        Ok(program) => {
            let doubts = Message::all(source, program.order_warnings());
            (CaseLab::CodeGeneration, result(&program.lower(), doubts, source, limits)?)
        }
        Err(errors) if lab == Some(CaseLab::CodeGeneration) || errors[0].rule == Rule::TooDeep => {
            return Err(Rejection::of(source, Kind::Source, errors).into());
        }
        Err(errors) => (CaseLab::Semantics, Warned::clean(format!("{}\n", errors[0].lab_output))),
    })
}

fn pj_answer(source: &File, lab: Option<CaseLab>, limits: &Limits) -> Result<(CaseLab, Warned<String>), CaseError> {
    let translation = ppjc_pj::translate(&compile::parse_pj(source)?);
    match (translation.module, translation.uses) {
        (Ok(module), _) if lab != Some(CaseLab::Semantics) => {
            let doubts = Message::all(source, translation.warnings);
            Ok((CaseLab::CodeGeneration, result(&module, doubts, source, limits)?))
        }
        (_, Some(uses)) if lab != Some(CaseLab::CodeGeneration) => Ok((CaseLab::Semantics, Warned::clean(uses))),
        (module, _) => Err(Rejection(Message::all(source, module.err().unwrap_or_default())).into()),
    }
}

/// For lab 1 or 2.
fn early_pj_case(source: &File, lab: CaseLab) -> Result<Warned<TestCase>, Rejection> {
    let tokens = compile::tokens(source)?;
    let (input, expected) = match lab {
        CaseLab::Lexer => (source.text().to_owned(), tokens),
        _ => (tokens.clone(), pj::parse(&File::new(source.name(), tokens))?.value.to_string()),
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
