//! From an input's text to its tokens and its tree.

mod scanner;
mod tokens;

use ppjc_grammar::{Automaton, Grammar, Method, Parser, Resolution, Tree};
use ppjc_workbench::internal::Chart;
pub use scanner::Scanner;
pub use tokens::Tokens;

use crate::failure::Failure;

/// LR(1) is linear, and its resolved conflicts pick among an ambiguous word's trees. But they can also lose a word,
/// which Earley's parser then finds.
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
