//! The nullable symbols, FIRST, FOLLOW and the choice sets.

use ppjc_grammar::{Grammar, Production, Sets, TerminalSet};
use ppjc_render::{Cell, Report};
use serde_json::json;

use crate::names::{names, number};

/// PRIMIJENI: the lookaheads on which a top-down parser applies the production.
pub fn choice_set(sets: &Sets, production: &Production) -> TerminalSet {
    let (mut choice, is_nullable) = sets.first_of(&production.right);
    if is_nullable {
        choice.absorb(sets.follow(production.left));
    }
    choice
}

pub fn sets(grammar: &Grammar) -> crate::Report {
    let sets = Sets::new(grammar);
    let set = |terminals: &TerminalSet| Cell::Set(names(grammar, terminals.iter()));
    let symbols = grammar.nonterminals().map(|symbol| {
        let (first, is_nullable) = sets.first_of(&[symbol.into()]);
        [grammar.name(symbol).to_owned().into(), Cell::Flag(is_nullable), set(&first), set(sets.follow(symbol))]
    });
    let productions = grammar.productions().map(|(id, production)| {
        [number(id).into(), grammar.show(id, None).into(), set(&choice_set(&sets, production))]
    });
    let nullable = names(grammar, grammar.nonterminals().filter(|&symbol| sets.is_nullable(symbol)));
    Report::default()
        .passage("nullable", "", Vec::new(), json!(nullable))
        .records(
            "symbols",
            "FIRST (ZAPOČINJE) and FOLLOW (SLIJEDI)",
            ["symbol", "nullable", "first", "follow"],
            symbols,
        )
        .records("productions", "Choice sets (PRIMIJENI)", ["number", "production", "choice"], productions)
        .into()
}
