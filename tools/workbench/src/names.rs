//! How an answer calls a grammar's symbols and productions.

use ppjc_grammar::{Grammar, ProductionId, Symbol};
use ppjc_render::Report;

/// The mark under everything on a parser's stack.
pub const BOTTOM: &str = "∇";

/// Of each symbol, in order.
pub fn names<S: Into<Symbol>>(grammar: &Grammar, symbols: impl IntoIterator<Item = S>) -> Vec<String> {
    symbols.into_iter().map(|symbol| grammar.name(symbol).to_owned()).collect()
}

/// People count productions from 1.
pub fn number(production: ProductionId) -> usize {
    production.index() + 1
}

/// The key to the numbers in a table.
pub fn with_productions(grammar: &Grammar, show: impl Fn(ProductionId) -> String) -> Report {
    let rows = grammar.productions().map(|(id, _)| [number(id).into(), show(id).into()]);
    Report::default().records("productions", "Productions", ["number", "production"], rows)
}
