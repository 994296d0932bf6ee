//! Reports a grammar's nullable symbols, and its FIRST, FOLLOW and choice (PRIMIJENI) sets.

use std::collections::BTreeSet;

use ppjc_grammar::{Grammar, Production, Sets, Symbol, TerminalSet};
use ppjc_render::{Cell, Edge, Graph, Report, Shape};
use serde_json::json;

use crate::names::{names, number};

pub fn sets(grammar: &Grammar) -> crate::Report {
    let sets = Sets::new(grammar);
    let set = |terminals: &TerminalSet| Cell::Set(names(grammar, terminals.iter()));
    let symbols = grammar.nonterminals().map(|symbol| {
        let (first, is_nullable) = sets.first_of(&[symbol.into()]);
        [grammar.name(symbol).to_owned().into(), Cell::Flag(is_nullable), set(&first), set(sets.follow(symbol))]
    });
    let productions = grammar
        .productions()
        .map(|(id, production)| [number(id).into(), grammar.show(id, None).into(), set(&sets.choice(production))]);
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

/// The lecture's two graphs. A terminal is in a nonterminal's set if a path leads there.
pub fn set_graphs(grammar: &Grammar) -> crate::Graph {
    let sets = Sets::new(grammar);
    let reachable = |left| !sets.follow(left).is_empty();
    let (mut first, mut follow) = (BTreeSet::new(), BTreeSet::from([(Grammar::START.into(), grammar.end().into())]));
    for (_, Production { left, right }) in grammar.productions() {
        let solid = right.iter().position(|&symbol| !sets.first_of(&[symbol]).1).map_or(right.len(), |at| at + 1);
        first.extend(right[..solid].iter().map(|&symbol| (Symbol::from(*left), symbol)));
        for (at, &symbol) in
            right.iter().enumerate().filter(|(_, symbol)| matches!(symbol, Symbol::Nonterminal(_)) && reachable(*left))
        {
            let (next, is_last) = sets.first_of(&right[at + 1..]);
            follow
                .extend(next.iter().map(Symbol::from).chain(is_last.then_some((*left).into())).map(|to| (symbol, to)));
        }
    }
    let (mut graph, mut base) = (Graph::automaton(), 0);
    for (title, edges) in [("FOLLOW (SLIJEDI)", follow), ("FIRST (ZAPOČINJE)", first)] {
        let ends = edges.iter().flat_map(|&(from, to)| [from, to]);
        let nodes = Vec::from_iter(grammar.nonterminals().map(Symbol::from).chain(ends).collect::<BTreeSet<_>>());
        let id = |symbol: &Symbol| base + nodes.partition_point(|node| node < symbol);
        graph.group(title, |graph| {
            for node in &nodes {
                graph.node(
                    id(node),
                    if matches!(node, Symbol::Terminal(_)) { Shape::Box } else { Shape::Bare },
                    &[grammar.name(*node)],
                );
            }
            edges.iter().for_each(|(from, to)| graph.edge(id(from), id(to), Edge::Arrow, ""));
        });
        base += nodes.len();
    }
    graph.into()
}
