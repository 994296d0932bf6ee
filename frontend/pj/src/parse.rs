//! Lab 2: the LL(1) table of `pj.san`, and the pushdown automaton that runs it.
//!
//! A top-down parser meets the nodes in the order in which the lab prints them. So the tree is just their list.

use std::fmt::{self, Display};
use std::sync::LazyLock;

use ppjc_grammar::{Grammar, Ll1Table, Sets, Symbol, Terminal};

use crate::token::{KINDS, Kind, Token};

static GRAMMAR: LazyLock<Grammar> =
    LazyLock::new(|| Grammar::from_san(include_str!("../pj.san")).expect("pj.san is valid"));

static TABLE: LazyLock<Ll1Table> = LazyLock::new(|| {
    let table = Ll1Table::new(&GRAMMAR, &Sets::new(&GRAMMAR));
    assert!(table.conflicts().next().is_none(), "pj.san is LL(1)");
    table
});

#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Nonterminal(&'static str),
    Token(Token<'a>),
    /// The only child of an empty production.
    Empty,
}

impl Display for Node<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Node::Nonterminal(name) => out.write_str(name),
            Node::Token(token) => token.fmt(out),
            Node::Empty => out.write_str("$"),
        }
    }
}

#[non_exhaustive]
pub struct Tree<'a> {
    /// The nodes in preorder, each with its depth.
    pub nodes: Vec<(usize, Node<'a>)>,
    pub tokens: Vec<Token<'a>>,
}

/// Writes the tree as lab 2 prints it.
impl Display for Tree<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.nodes.iter().try_for_each(|(depth, node)| writeln!(out, "{}{node}", " ".repeat(*depth)))
    }
}

/// A syntax error, which is found at the first token that cannot continue a program.
pub struct SyntaxError<'a> {
    pub(crate) tokens: Vec<Token<'a>>,
    /// The index of that token, or the number of tokens if the input ended too soon.
    pub(crate) at: usize,
    /// The kinds of token that could have stood there. The end of the input is not listed.
    pub(crate) expected: Vec<Kind>,
}

/// Writes the error as lab 2 prints it.
impl Display for SyntaxError<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.tokens.get(self.at) {
            Some(token) => writeln!(out, "err {token}"),
            None => writeln!(out, "err kraj"),
        }
    }
}

pub fn parse(tokens: Vec<Token<'_>>) -> Result<Tree<'_>, SyntaxError<'_>> {
    match derive(&tokens) {
        Ok(nodes) => Ok(Tree { nodes, tokens }),
        Err(at) => {
            // Empty productions may have been applied before the error showed, so the stack no longer tells what was
            // possible. Each kind of token is tried in a new parse instead.
            let fits = |&kind: &Kind| {
                let trial = [&tokens[..at], &[Token { kind, line: 0, text: "", offset: 0 }]].concat();
                derive(&trial).err() != Some(at)
            };
            let expected = KINDS.iter().map(|entry| entry.0).filter(fits).collect();
            Err(SyntaxError { tokens, at, expected })
        }
    }
}

/// Runs the LL(1) parser. Returns the nodes, or the index of the token at which the parser has no move.
fn derive<'a>(tokens: &[Token<'a>]) -> Result<Vec<(usize, Node<'a>)>, usize> {
    let (mut nodes, mut at) = (Vec::new(), 0);
    let mut stack = vec![(0, Symbol::Nonterminal(Grammar::START))];
    while let Some((depth, symbol)) = stack.pop() {
        let lookahead = tokens.get(at).map_or(GRAMMAR.end(), |token| Terminal(token.kind as u32));
        match symbol {
            Symbol::Terminal(terminal) if terminal == lookahead => {
                nodes.push((depth, Node::Token(tokens[at])));
                at += 1;
            }
            Symbol::Terminal(_) => return Err(at),
            Symbol::Nonterminal(left) => {
                let right = GRAMMAR.right(TABLE.predict(left, lookahead).ok_or(at)?);
                nodes.push((depth, Node::Nonterminal(GRAMMAR.name(left))));
                nodes.extend(right.is_empty().then_some((depth + 1, Node::Empty)));
                stack.extend(right.iter().rev().map(|&symbol| (depth + 1, symbol)));
            }
        }
    }
    if at == tokens.len() { Ok(nodes) } else { Err(at) }
}
