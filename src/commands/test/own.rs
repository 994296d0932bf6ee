//! Grades ppjc itself on a case, without starting another process.

use std::time::Duration;

use ppjc_driver::labs::{self, Question};
use ppjc_driver::{File, Rejection};
use ppjc_grader::{Case, Grade, Lab, Series, compare_output, run_on};

use crate::commands::codegen;
use crate::commands::options::{self, TargetName};

pub fn grade(case: &Case, target: TargetName, timeout: Duration) -> Result<Grade, Rejection> {
    let (definition, input) = (&File::new("the definition", &case.definition), &File::new("the input", &case.input));
    let question = match case.lab {
        Lab::Lexer if case.series == Series::Pj => Question::PjLexer(input),
        Lab::Parser if case.series == Series::Pj => Question::PjParser(input),
        Lab::Lexer => Question::Lexer { definition, input },
        Lab::Parser => Question::Parser { definition, input },
        Lab::Semantics => Question::Semantics(input),
        Lab::CodeGeneration => {
            let assembly = codegen::generate(target, input, &options::for_assembly(input, None, false))?;
            return Ok(run_on(target.into(), assembly.text(), &case.expected, timeout, None));
        }
    };
    Ok(compare_output(&case.expected, &labs::answer(question)?.text))
}
