//! Scans and parses the input of an attribute grammar.

mod scanner;
mod tokens;

use ppjc_grammar::{Automaton, Grammar, Method, Parser, Resolution, Tree};
use ppjc_workbench::internal::Chart;
pub use scanner::{DfaState, Scanner};
pub use tokens::Tokens;

use crate::failure::Failure;

/// Parses by LR(1), which takes linear time, and whose resolved conflicts pick one of an ambiguous word's trees. But
/// they can also make it reject a valid word, which Earley's parser then finds.
pub fn parse(grammar: &Grammar, tokens: &Tokens) -> Result<Tree, Failure> {
    let Ok(automaton) = Automaton::new(grammar, Method::Lr1) else { return by_earley(grammar, tokens) };
    let (table, conflicts) = automaton.table();
    let (mut parser, mut tree) = (Parser::new(&table), Tree::default());
    for (at, &terminal) in tokens.terminals.iter().chain([&grammar.end()]).enumerate() {
        match parser.feed(terminal, |production| tree.reduce(production, grammar.right(production).len())) {
            Ok(()) if terminal == grammar.end() => {}
            Ok(()) => tree.shift(at),
            Err(_) if conflicts.iter().any(|conflict| conflict.resolution != Resolution::Precedence) => {
                return by_earley(grammar, tokens);
            }
            Err(_) => {
                return Err(
                    tokens.syntax_error(grammar, at, |terminal| table.expected(parser.state()).contains(&terminal))
                );
            }
        }
    }
    Ok(tree)
}

fn by_earley(grammar: &Grammar, tokens: &Tokens) -> Result<Tree, Failure> {
    let chart = Chart::new(grammar, &tokens.terminals)?;
    chart.tree()?.ok_or_else(|| tokens.syntax_error(grammar, chart.read(), |terminal| chart.expects(terminal)))
}
