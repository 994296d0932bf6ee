//! ppjc's own answer to a case, computed in this process.

use std::error::Error;
use std::time::Duration;

use ppjc_frontend::Syntax;
use ppjc_grader::{Case, Grade, Lab, compare_output, run_assembly};
use ppjc_grammar::{Automaton, Grammar, Method};
use ppjc_lexgen::{Event, Lexer};

pub fn grade(case: &Case, timeout: Duration) -> Result<Grade, Box<dyn Error>> {
    let output = match case.lab {
        Lab::Lexer => {
            let mut lexer = Lexer::new(&case.definition)?;
            let names = lexer.token_names().to_vec();
            let row = |event| {
                if let Event::Token { kind, line, span } = event {
                    Some(format!("{} {line} {}\n", names[kind.0 as usize], &case.input[span]))
                } else {
                    None
                }
            };
            lexer.scan(&case.input).filter_map(row).collect()
        }
        Lab::Parser => {
            let (table, _) = Automaton::new(&Grammar::from_san(&case.definition)?, Method::Lr1)?.table();
            let (tokens, mut text) = (ppjc_grammar::read_tokens(&table, &case.input)?, Vec::new());
            if let Ok(tree) = ppjc_grammar::parse(&table, &tokens, &mut Vec::new()) {
                tree.write(&table, &tokens, &mut text)?;
            }
            String::from_utf8(text)?
        }
        Lab::Semantics => Syntax::from_tree(&case.input)?
            .check()
            .err()
            .map_or(String::new(), |mut errors| errors.swap_remove(0).lab_output),
        Lab::CodeGeneration => {
            let program = Syntax::from_tree(&case.input)?.check().map_err(|mut errors| errors.swap_remove(0))?;
            let assembly = ppjc_backend_frisc::compile(&program.lower(), &Default::default(), &Default::default())?;
            return Ok(run_assembly(assembly.text(), &case.expected, timeout, None));
        }
    };
    Ok(compare_output(&case.expected, &output))
}
