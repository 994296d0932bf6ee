//! Grades ppjc itself on a case, without starting another process.

use std::time::Duration;

use ppjc_driver::labs::{self, Question};
use ppjc_driver::{File, Rejection};
use ppjc_grader::{Case, Grade, Lab, Series, compare_output, run_assembly};

use crate::commands::options;

pub fn grade(case: &Case, timeout: Duration) -> Result<Grade, Rejection> {
    let (definition, input) = (&File::new("the definition", &case.definition), &File::new("the input", &case.input));
    let question = match case.lab {
        Lab::Lexer if case.series == Series::Pj => Question::PjLexer(input),
        Lab::Parser if case.series == Series::Pj => Question::PjParser(input),
        Lab::Lexer => Question::Lexer { definition, input },
        Lab::Parser => Question::Parser { definition, input },
        Lab::Semantics => Question::Semantics(input),
        Lab::CodeGeneration => {
            let assembly = labs::codegen(input, &options::for_frisc(input, None, false))?;
            return Ok(run_assembly(assembly.text(), &case.expected, timeout, None));
        }
    };
    Ok(compare_output(&case.expected, &labs::answer(question)?.text))
}
