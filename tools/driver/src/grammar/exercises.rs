//! The exercises that need no grammar.

use ppjc_workbench::internal::{self, Solution, Translator, Types};

use super::question::{Answer, Form, Misuse};
use super::tidy::tidied;
use crate::file::File;
use crate::message::{Message, Rejection};

/// The shortest chain that makes `wanted`, where machines run the languages of `runs`.
pub fn bootstrap(given: &[Translator], runs: &[String], wanted: &Translator, form: Form) -> Result<Answer, Misuse> {
    internal::bootstrap(given, runs, wanted)
        .map_or_else(|error| Ok(Answer::rejected(Rejection::because(error))), |it| answer(it, form))
}

/// Unifies two types, step by step.
pub fn unify(first: &File, second: &File, form: Form) -> Result<Answer, Misuse> {
    let mut types = Types::default();
    let files = [first, second].map(tidied);
    let mut read = |file: &File| types.read(file.text()).map_err(|error| Rejection::from(Message::at(file, error)));
    let answer = match [read(&files[0].value), read(&files[1].value)] {
        [Ok(first), Ok(second)] => answer(internal::unify(&types, first, second), form)?,
        [Err(error), _] | [_, Err(error)] => Answer::rejected(error),
    };
    Ok(Answer { warnings: files.into_iter().flat_map(|file| file.warnings).collect(), ..answer })
}

/// The text itself says why something cannot be done.
fn answer(solution: Solution, form: Form) -> Result<Answer, Misuse> {
    let rejection = (!solution.is_possible).then(Rejection::default);
    Ok(Answer { warnings: Vec::new(), text: Some(form.render(&solution.report)?), rejection })
}
