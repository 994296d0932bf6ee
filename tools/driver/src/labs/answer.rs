//! The text that a correct solution of lab 1, 2 or 3 prints for a test case. The grader's own run, the maker of test
//! cases and the fuzzer all take it from here. Lab 4 has no single right text, since its assembly is judged by running.

use super::lexer::{LexerDefinition, TokenForm};
use super::parser::ParserDefinition;
use super::{pj, trees};
use crate::file::File;
use crate::message::{Message, Rejection, Warned, WriteError};

/// What a test case gives to a solution.
#[derive(Clone, Copy, Debug)]
pub enum Question<'a> {
    /// Lab 1: a `.lan`, and the text to scan.
    Lexer { definition: &'a File, input: &'a File },
    /// Lab 2: a `.san`, and the list of tokens to parse.
    Parser { definition: &'a File, input: &'a File },
    /// PJ's lab 1: a source.
    PjLexer(&'a File),
    /// PJ's lab 2: a list of tokens.
    PjParser(&'a File),
    /// Lab 3: a parse tree, of either language.
    Semantics(&'a File),
}

/// What a correct solution prints.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The solution's stdout.
    pub text: String,
    /// Explanations of the errors in the input.
    pub errors: Vec<Message>,
    /// Whether the lab got to the end of its input. If it gave up, `text` is what it had printed until then.
    pub is_complete: bool,
}

/// Works out the answer. Only a definition or an input in the wrong format is rejected: an input that the lab gives up
/// on still has an answer.
pub fn answer(question: Question) -> Result<Answer, Rejection> {
    let mut output = Vec::new();
    let ending = match question {
        Question::PjLexer(source) => return pj::scan(source).map(complete),
        Question::Semantics(tree) => return trees::analyze(tree).map(complete),
        Question::PjParser(list) => {
            let Warned { value, warnings } = pj::parse(list)?;
            return Ok(complete(Warned { value: value.to_string(), warnings }));
        }
        Question::Lexer { definition, input } => {
            LexerDefinition::read(definition)?.scan(input, TokenForm::Text, &mut output)
        }
        Question::Parser { definition, input } => {
            match ParserDefinition::read(definition)?.value.tokens(input)?.parse() {
                Ok(tree) => tree.value.write(&mut output).map(|()| tree.warnings).map_err(WriteError::from),
                Err(rejection) => Err(rejection.into()),
            }
        }
    };
    let text = String::from_utf8_lossy(&output).into_owned();
    match ending {
        Ok(errors) => Ok(Answer { text, errors, is_complete: true }),
        Err(WriteError::Rejected(Rejection(errors))) => Ok(Answer { text, errors, is_complete: false }),
        Err(error) => unreachable!("memory takes every write, but: {error}"),
    }
}

fn complete(printed: Warned<String>) -> Answer {
    Answer { text: printed.value, errors: printed.warnings, is_complete: true }
}
