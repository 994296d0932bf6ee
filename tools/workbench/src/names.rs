//! The names and numbers by which an answer refers to a grammar's symbols and productions.

use ppjc_grammar::{Grammar, ProductionId, Symbol};
use ppjc_render::Report;

/// The mark at the bottom of a parser's stack.
pub const BOTTOM: &str = "∇";

/// The name of each symbol, in order.
pub fn names<S: Into<Symbol>>(grammar: &Grammar, symbols: impl IntoIterator<Item = S>) -> Vec<String> {
    symbols.into_iter().map(|symbol| grammar.name(symbol).to_owned()).collect()
}

/// The number that is shown for a production. People count productions from 1.
pub fn number(production: ProductionId) -> usize {
    production.index() + 1
}

/// Starts a report with the numbered productions, which are the key to the numbers in a table.
pub fn with_productions(grammar: &Grammar, show: impl Fn(ProductionId) -> String) -> Report {
    let rows = grammar.productions().map(|(id, _)| [number(id).into(), show(id).into()]);
    Report::default().records("productions", "Productions", ["number", "production"], rows)
}
