//! Answers as data, and the formats that they are written in. Only this module escapes anything.

mod graph;
mod report;

pub use graph::{Edge, Graph, Outline, Shape};
use ppjc_grammar::{Grammar, ProductionId, Symbol};
pub use report::{Cell, Format, Report};

/// The mark under everything on a parser's stack.
pub const BOTTOM: &str = "∇";

pub fn names<S: Into<Symbol>>(grammar: &Grammar, symbols: impl IntoIterator<Item = S>) -> Vec<String> {
    symbols.into_iter().map(|symbol| grammar.name(symbol).to_owned()).collect()
}

/// People count productions from 1.
pub fn number(production: ProductionId) -> usize {
    production.index() + 1
}

/// The key to the numbers in a table.
pub(crate) fn with_productions(grammar: &Grammar) -> Report {
    let rows = grammar.productions().map(|(id, _)| [number(id).into(), grammar.show(id, None).into()]);
    Report::default().records("productions", "Productions", ["number", "production"], rows)
}

/// Writes out the characters that would move the cursor, or the text around them.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\0'..' ' | '\u{7f}'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
                shown.extend(character.escape_default());
            }
            _ => shown.push(character),
        }
    }
    shown
}
