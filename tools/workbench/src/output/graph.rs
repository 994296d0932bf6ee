//! Graphs and trees, for Graphviz and as text.

use std::cmp::Ordering;
use std::fmt::{self, Display};

use ppjc_grammar::{Node, NodeId, Tree};
use serde_json::json;

use super::{Report, visible};

#[derive(Clone, Copy)]
pub enum Shape {
    Box,
    DoubleBox,
    Bare,
}

#[derive(Clone, Copy)]
pub enum Edge {
    Arrow,
    /// From a tree's node to its child.
    Branch,
}

/// Its `Display` is the DOT language.
pub struct Graph {
    statements: String,
}

#[doc(hidden)]
impl Graph {
    pub fn automaton() -> Graph {
        Graph { statements: "  rankdir=LR\n".to_owned() }
    }

    pub fn tree() -> Graph {
        Graph { statements: "  ordering=out\n  ranksep=0.7\n  splines=polyline\n".to_owned() }
    }

    pub fn node(&mut self, id: usize, shape: Shape, lines: &[impl AsRef<str>]) {
        let shape = match shape {
            Shape::Box => "shape=box style=rounded",
            Shape::DoubleBox => "shape=box style=rounded peripheries=2",
            Shape::Bare => "shape=plaintext width=0 height=0",
        };
        self.statements += &format!("  n{id} [{shape} label={}]\n", label(lines));
    }

    /// A row of boxes, each of which an arrow can point at. A record would lose the arrows between neighbours.
    pub fn row(&mut self, id: usize, cells: &[String]) {
        let escape =
            |text| visible(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\\', "\\\\");
        let cells: String =
            cells.iter().zip(0..).map(|(text, index)| format!("<td port='c{index}'>{}</td>", escape(text))).collect();
        let table =
            format!("<table border='0' cellborder='1' cellspacing='0' cellpadding='4'><tr>{cells}</tr></table>");
        self.statements += &format!("  n{id} [shape=plain label=<{table}>]\n");
    }

    /// From one row's cell to another's, whose depth compares to the first's as `slope` says.
    pub fn cell_arrow(&mut self, from: (usize, usize), to: (usize, usize), slope: Ordering) {
        let (leaves, enters) = match slope {
            Ordering::Less => ("n", "s"),
            Ordering::Equal => ("n", "n"),
            Ordering::Greater => ("s", "n"),
        };
        let ends = format!("n{}:c{}:{leaves} -> n{}:c{}:{enters}", from.0, from.1, to.0, to.1);
        self.statements += &format!("  {ends} [constraint=false color=blue]\n");
    }

    pub fn edge(&mut self, from: usize, to: usize, edge: Edge, text: &str) {
        let style = match edge {
            Edge::Arrow => format!("label={}", label(&[text])),
            Edge::Branch => "arrowhead=none color=gray50".to_owned(),
        };
        self.statements += &format!("  n{from} -> n{to} [{style}]\n");
    }
}

impl Display for Graph {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "digraph {{\n{}}}\n", self.statements)
    }
}

fn label(lines: &[impl AsRef<str>]) -> String {
    let end = if lines.len() > 1 { "\\l" } else { "" };
    quoted(&lines.iter().map(|line| visible(line.as_ref()).replace('\\', "\\\\") + end).collect::<String>())
}

/// `text` has its backslashes in order already.
fn quoted(text: &str) -> String {
    // Graphviz reads no string of more than 16 KiB, but joins strings with `+`.
    const MAX_PIECE: usize = 8_000;
    let (mut quoted, mut piece_start) = ("\"".to_owned(), 0);
    for character in text.chars() {
        match character {
            '"' => quoted += "\\\"",
            '&' => quoted += "&amp;",
            _ => quoted.push(character),
        }
        if quoted.len() - piece_start > MAX_PIECE && character != '\\' {
            quoted += "\" + \"";
            piece_start = quoted.len();
        }
    }
    quoted + "\""
}

/// A tree of labels: each with its depth, parents first. An empty production has the child `ε`.
pub struct Outline(pub Vec<(usize, String)>);

impl Outline {
    pub fn new(tree: &Tree, mut label: impl FnMut(NodeId, Node) -> String) -> Outline {
        let mut nodes = Vec::new();
        for (id, depth) in tree.preorder() {
            nodes.push((depth, label(id, tree.node(id))));
            nodes.extend(matches!(tree.node(id), Node::Inner(_, [])).then(|| (depth + 1, "ε".to_owned())));
        }
        Outline(nodes)
    }

    pub fn lines(&self) -> Vec<String> {
        // Indenting without end would make a deep tree's text quadratic.
        const MAX_INDENT: usize = 100;
        let line = |(depth, label): &(usize, String)| match *depth {
            ..MAX_INDENT => format!("{}{label}", "  ".repeat(*depth)),
            _ => format!("{}({depth}) {label}", "  ".repeat(MAX_INDENT)),
        };
        self.0.iter().map(line).collect()
    }

    /// The JSON is flat too, so that no reader runs out of stack.
    pub fn add_to(&self, report: Report, key: &'static str, title: &str) -> Report {
        let nodes = self.0.iter().map(|(depth, label)| json!({ "depth": depth, "label": label }));
        report.passage(key, title, self.lines(), nodes.collect())
    }

    pub fn graph(&self) -> Graph {
        let (mut graph, mut ancestors) = (Graph::tree(), Vec::new());
        for (id, (depth, label)) in self.0.iter().enumerate() {
            let is_leaf = self.0.get(id + 1).is_none_or(|next| next.0 <= *depth);
            graph.node(id, if is_leaf { Shape::Box } else { Shape::Bare }, &[label]);
            ancestors.truncate(*depth);
            ancestors.last().into_iter().for_each(|&parent| graph.edge(parent, id, Edge::Branch, ""));
            ancestors.push(id);
        }
        graph
    }
}
