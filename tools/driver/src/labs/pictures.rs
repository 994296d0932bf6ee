//! The labs as graphs: a lexer's DFA, and a parse tree.

use std::collections::{BTreeMap, HashMap};

use ppjc_grammar::{Node, Table, Token, Tree};
use ppjc_lexgen::{Automaton, Lexer, Mode, State};
use ppjc_render::{Edge, Graph, Shape};
use ppjc_workbench::parts::outline;

pub fn tree(tree: &Tree, table: &Table, tokens: &[Token]) -> Graph {
    let label = |_, node: Node| match node {
        Node::Leaf(token) => format!("{} {}", table.terminal_name(tokens[token].terminal), tokens[token].text),
        Node::Inner(production, _) => table.nonterminal_name(table.production(production).0).to_owned(),
    };
    outline(tree, label).graph()
}

/// Draws a lexer's DFA, with an arrow from each of the lexer's states to where it starts. Returns `None` if the DFA is
/// too large to build.
pub fn dfa(lexer: &Lexer) -> Option<Graph> {
    let (mut dfa, mut graph) = (lexer.dfa()?, Graph::automaton());
    let ids: HashMap<State, usize> = dfa.states().zip(0..).collect();
    for (state, id) in dfa.states().zip(0..) {
        let accepted = dfa.accepted(state).map(|rule| match lexer.actions()[rule.0 as usize].token {
            Some(kind) => format!("{id}: {}", lexer.token_names()[kind.0 as usize]),
            None => format!("{id}: - (line {})", lexer.rule_heading(rule).1),
        });
        graph.node(
            id,
            if accepted.is_some() { Shape::DoubleBox } else { Shape::Box },
            &[accepted.unwrap_or_else(|| id.to_string())],
        );
        let mut edges = BTreeMap::<usize, Vec<u8>>::new();
        for byte in 0..=u8::MAX {
            ids.get(&dfa.step(state, byte)).into_iter().for_each(|&next| edges.entry(next).or_default().push(byte));
        }
        edges.iter().for_each(|(&next, bytes)| graph.edge(id, next, Edge::Arrow, &ranges(bytes)));
    }
    for (name, mode) in lexer.mode_names().iter().zip(0..) {
        let id = ids.len() + mode as usize;
        graph.node(id, Shape::Bare, &[name]);
        ids.get(&dfa.start(Mode(mode))).into_iter().for_each(|&start| graph.edge(id, start, Edge::Arrow, ""));
    }
    Some(graph)
}

/// Writes a set of bytes in the form `0-9 _ a-z`, with a space spelt as in a `.lan`.
fn ranges(bytes: &[u8]) -> String {
    let show = |byte: u8| match byte {
        b' ' => "\\_".to_owned(),
        b'!'..=b'~' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    };
    let run = |run: &[u8]| match *run {
        [first, _, .., last] => format!("{}-{}", show(first), show(last)),
        _ => run.iter().copied().map(show).collect::<Vec<_>>().join(" "),
    };
    bytes.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(" ")
}
