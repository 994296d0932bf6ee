//! Graphs, in the DOT language of Graphviz.

use std::cmp::Ordering;
use std::fmt::{self, Display};

use crate::text::visible;

/// How a node is drawn.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Shape {
    Box,
    DoubleBox,
    Bare,
}

/// How an edge is drawn.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Edge {
    Arrow,
    /// An edge from a tree's node to its child.
    Branch,
}

/// A box in a [`Graph::row`].
#[derive(Clone, Copy)]
pub struct Port {
    pub row: usize,
    pub cell: usize,
}

/// A graph, whose `Display` writes it in the DOT language.
pub struct Graph {
    statements: String,
}

impl Graph {
    /// An empty graph that grows from left to right.
    pub fn automaton() -> Graph {
        Graph { statements: "  rankdir=LR\n".to_owned() }
    }

    /// An empty graph that grows downwards, and keeps children in order.
    pub fn tree() -> Graph {
        Graph { statements: "  ordering=out\n  ranksep=0.7\n  splines=polyline\n".to_owned() }
    }

    /// An empty graph that grows downwards, for nodes that hold code.
    #[doc(hidden)]
    pub fn flow() -> Graph {
        Graph { statements: "  node [fontname=Courier]\n".to_owned() }
    }

    /// Adds a node, which edges name by `id`.
    pub fn node(&mut self, id: usize, shape: Shape, lines: &[impl AsRef<str>]) {
        let shape = match shape {
            Shape::Box => "shape=box style=rounded",
            Shape::DoubleBox => "shape=box style=rounded peripheries=2",
            Shape::Bare => "shape=plaintext width=0 height=0",
        };
        self.statements += &format!("  n{id} [{shape} label={}]\n", label(lines));
    }

    /// Adds a row of boxes, each of which an arrow can point at. Graphviz's record shape would lose the arrows between
    /// neighbours.
    pub fn row(&mut self, id: usize, cells: &[String]) {
        let escape =
            |text| visible(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('\\', "\\\\");
        let boxes: String = cells
            .iter()
            .map(|text| format!("<td colspan='2' border='1' cellpadding='4'>{}</td>", escape(text)))
            .collect();
        // Arrows enter a box's left half and leave its right half. One that shared a point would look double-headed.
        let ports = |side: char| -> String {
            (0..cells.len())
                .map(|cell| format!("<td port='{side}in{cell}'></td><td port='{side}out{cell}'></td>"))
                .collect()
        };
        let rows = format!("<tr>{}</tr><tr>{boxes}</tr><tr>{}</tr>", ports('n'), ports('s'));
        let table = format!("<table border='0' cellborder='0' cellspacing='0' cellpadding='0'>{rows}</table>");
        self.statements += &format!("  n{id} [shape=plain label=<{table}>]\n");
    }

    /// Adds an arrow from one row's cell to another's. `slope` says how the second row's depth compares to the first's.
    pub fn cell_arrow(&mut self, from: Port, to: Port, slope: Ordering) {
        let (leaves, enters) = match slope {
            Ordering::Less => ("n", "s"),
            Ordering::Equal => ("n", "n"),
            Ordering::Greater => ("s", "n"),
        };
        let ends =
            format!("n{}:{leaves}out{}:{leaves} -> n{}:{enters}in{}:{enters}", from.row, from.cell, to.row, to.cell);
        self.statements += &format!("  {ends} [constraint=false color=blue]\n");
    }

    /// Draws a frame with a title around whatever `fill` adds.
    pub fn group(&mut self, title: &str, fill: impl FnOnce(&mut Graph)) {
        self.statements += &format!("  subgraph cluster_{} {{\n  label={}\n", self.statements.len(), label(&[title]));
        fill(self);
        self.statements += "  }\n";
    }

    /// Adds an edge. `text` is shown only if the edge is an arrow.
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

/// Quotes `text` for DOT. Its backslashes must already be escaped.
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
