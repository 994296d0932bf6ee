//! ppjc's own answer to a case, computed in this process.

use std::time::Duration;

use ppjc_driver::labs::{self, LexerDefinition, ParserDefinition, TokenForm};
use ppjc_driver::{File, Rejection};
use ppjc_grader::{Case, Grade, Lab, Series, compare_output, run_assembly};

use crate::commands::options;

/// An input that its lab gives up on is no rejection: what was written until then is the answer.
pub fn grade(case: &Case, timeout: Duration) -> Result<Grade, Rejection> {
    let (definition, input) = (File::new("the definition", &case.definition), File::new("the input", &case.input));
    let mut output = Vec::new();
    match case.lab {
        Lab::Lexer if case.series == Series::Pj => output = labs::pj::scan(&input)?.value.into_bytes(),
        Lab::Parser if case.series == Series::Pj => output = labs::pj::parse(&input)?.value.to_string().into_bytes(),
        Lab::Lexer => _ = LexerDefinition::read(&definition)?.scan(&input, TokenForm::Text, &mut output),
        Lab::Parser => {
            if let Ok(tree) = ParserDefinition::read(&definition)?.value.tokens(&input)?.parse() {
                tree.value.write(&mut output).expect("memory takes every write");
            }
        }
        Lab::Semantics => output = labs::analyze(&input)?.value.into_bytes(),
        Lab::CodeGeneration => {
            let assembly = labs::codegen(&input, &options::for_frisc(&input, None, false))?;
            return Ok(run_assembly(assembly.text(), &case.expected, timeout, None));
        }
    }
    Ok(compare_output(&case.expected, &String::from_utf8_lossy(&output)))
}
