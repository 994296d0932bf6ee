//! Lab 2: builds the parse tree of a token list, with the manual's error recovery (3.2.4), and prints it (3.2.3).

use std::io::{self, Write};

use super::parser::{Parser, Stop};
use super::table::{Action, ProductionId, Table, Terminal};
use super::tokens::Token;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// The node's index, which is less than [`Tree::node_count`] and greater than the indices of its children.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node<'t> {
    /// A leaf, with the index of its token.
    Leaf(usize),
    Inner(ProductionId, &'t [NodeId]),
}

/// A parse tree. It is built bottom-up, in the order in which a shift-reduce parser finds the nodes.
#[derive(Clone, Debug, Default)]
pub struct Tree {
    /// An inner node is stored as its production, the position of its first child and its number of children. A leaf is
    /// stored as `None`, the index of its token, and 0.
    nodes: Vec<(Option<ProductionId>, u32, u32)>,
    children: Vec<NodeId>,
    /// The nodes that have no parent yet.
    stack: Vec<NodeId>,
}

impl Tree {
    pub fn shift(&mut self, token: usize) {
        self.push((None, token as u32, 0));
    }

    /// Adds a node, whose children are the last `length` nodes that have no parent yet.
    pub fn reduce(&mut self, production: ProductionId, length: usize) {
        let first = self.children.len() as u32;
        self.children.extend(self.stack.drain(self.stack.len() - length..));
        self.push((Some(production), first, length as u32));
    }

    fn push(&mut self, node: (Option<ProductionId>, u32, u32)) {
        self.stack.push(NodeId(self.nodes.len() as u32));
        self.nodes.push(node);
    }

    /// The root, which is the node that was made last.
    pub fn root(&self) -> NodeId {
        self.stack[self.stack.len() - 1]
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, id: NodeId) -> Node<'_> {
        match self.nodes[id.index()] {
            (Some(production), first, count) => {
                Node::Inner(production, &self.children[first as usize..][..count as usize])
            }
            (None, token, _) => Node::Leaf(token as usize),
        }
    }

    /// Every node with its depth, parents first and left to right.
    pub fn preorder(&self) -> impl Iterator<Item = (NodeId, usize)> + '_ {
        let mut pending = vec![(self.root(), 0)];
        std::iter::from_fn(move || {
            let (id, depth) = pending.pop()?;
            if let Node::Inner(_, children) = self.node(id) {
                pending.extend(children.iter().rev().map(|&child| (child, depth + 1)));
            }
            Some((id, depth))
        })
    }

    pub fn write(&self, table: &Table, tokens: &[Token], out: &mut dyn Write) -> io::Result<()> {
        let mut spaces = Vec::new();
        for (id, depth) in self.preorder() {
            spaces.resize(spaces.len().max(depth + 1), b' ');
            out.write_all(&spaces[..depth])?;
            match self.node(id) {
                Node::Leaf(index) => {
                    let Token { terminal, line, text } = tokens[index];
                    writeln!(out, "{} {} {}", table.terminal_name(terminal), line, text)?;
                }
                Node::Inner(production, children) => {
                    writeln!(out, "{}", table.nonterminal_name(table.production(production).0))?;
                    if children.is_empty() {
                        out.write_all(&spaces[..=depth])?;
                        out.write_all(b"$\n")?;
                    }
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxError {
    /// The index of the token found, or the number of tokens at the end of the input.
    pub at: usize,
    pub expected: Vec<Terminal>,
}

impl SyntaxError {
    /// Describes the error by its line, the token found and the tokens expected.
    pub fn describe(&self, table: &Table, tokens: &[Token]) -> String {
        let line = tokens.get(self.at).or(tokens.last()).map_or(1, |token| token.line);
        let found = match tokens.get(self.at) {
            Some(token) => format!("{} `{}`", table.terminal_name(token.terminal), token.text),
            None => table.terminal_name(table.end()).to_owned(),
        };
        let expected: Vec<_> = self.expected.iter().map(|&terminal| table.terminal_name(terminal)).collect();
        let expected = if expected.is_empty() { "nothing".to_owned() } else { expected.join(", ") };
        format!("syntax error on line {}: found {}, expected {}", line, found, expected)
    }
}

/// The reason why parsing gave no tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseFailure {
    NoSynchronisingToken,
    NoStateAccepts(Terminal),
    Cycle { production: ProductionId, line: u32 },
}

impl ParseFailure {
    pub fn describe(self, table: &Table) -> String {
        match self {
            ParseFailure::NoSynchronisingToken => "cannot recover: no synchronising token is left".to_owned(),
            ParseFailure::NoStateAccepts(terminal) => {
                format!("cannot recover: no state on the stack accepts {}", table.terminal_name(terminal))
            }
            ParseFailure::Cycle { production, line } => {
                let name = table.nonterminal_name(table.production(production).0);
                format!("on line {} the parser reduces to {} without end: the grammar is cyclic", line, name)
            }
        }
    }
}

/// Parses `tokens`. Each syntax error is added to `errors`, whether recovery gets past it or not.
pub fn parse(table: &Table, tokens: &[Token], errors: &mut Vec<SyntaxError>) -> Result<Tree, ParseFailure> {
    let (mut parser, mut tree) = (Parser::new(table), Tree::default());
    let (mut at, mut resumed_at) = (0, None);
    loop {
        let terminal = tokens.get(at).map_or(table.end(), |token| token.terminal);
        match parser.feed(terminal, |production| tree.reduce(production, table.production(production).1)) {
            Ok(()) if at == tokens.len() => return Ok(tree),
            Ok(()) => {
                tree.shift(at);
                at += 1;
            }
            Err(Stop::Cycle(production)) => {
                let line = tokens.get(at).or(tokens.last()).map_or(1, |token| token.line);
                return Err(ParseFailure::Cycle { production, line });
            }
            Err(Stop::Rejected) => {
                errors.push(SyntaxError { at, expected: table.expected(parser.state()) });
                // If recovery has already resumed at this token, it is skipped, since it would fail in the same way for
                // ever.
                at += usize::from(resumed_at == Some(at));
                let skipped = tokens[at..].iter().position(|token| table.synchronising.contains(&token.terminal));
                at += skipped.ok_or(ParseFailure::NoSynchronisingToken)?;
                let terminal = tokens[at].terminal;
                let kept = parser.states().iter().rposition(|&state| table.action(state, terminal) != Action::Error);
                let kept = kept.ok_or(ParseFailure::NoStateAccepts(terminal))?;
                parser.truncate(kept);
                tree.stack.truncate(kept);
                resumed_at = Some(at);
            }
        }
    }
}
