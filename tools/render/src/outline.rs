//! A tree of labels, as indented lines or as a graph.

use serde_json::json;

use crate::graph::{Edge, Graph, Shape};
use crate::report::Report;

pub struct OutlineNode {
    /// The node's depth, which is 0 for the root.
    pub depth: usize,
    pub label: String,
}

/// The nodes in preorder.
pub struct Outline(pub Vec<OutlineNode>);

impl Outline {
    fn lines(&self) -> Vec<String> {
        // The deepest indentation. Without a limit, the size of a deep tree's text would be quadratic.
        const MAX_INDENT: usize = 100;
        let line = |OutlineNode { depth, label }: &OutlineNode| match *depth {
            ..MAX_INDENT => format!("{}{label}", "  ".repeat(*depth)),
            _ => format!("{}({depth}) {label}", "  ".repeat(MAX_INDENT)),
        };
        self.0.iter().map(line).collect()
    }

    /// Adds the tree to a report. The JSON is a flat list too, so that no reader runs out of stack.
    pub fn add_to(&self, report: Report, key: &'static str, title: &str) -> Report {
        let nodes = self.0.iter().map(|node| json!({ "depth": node.depth, "label": node.label }));
        report.passage(key, title, self.lines(), nodes.collect())
    }

    /// Draws the tree, with the leaves in boxes.
    pub fn graph(&self) -> Graph {
        let (mut graph, mut ancestors) = (Graph::tree(), Vec::new());
        for (id, node) in self.0.iter().enumerate() {
            let is_leaf = self.0.get(id + 1).is_none_or(|next| next.depth <= node.depth);
            graph.node(id, if is_leaf { Shape::Box } else { Shape::Bare }, &[&node.label]);
            ancestors.truncate(node.depth);
            if let Some(&parent) = ancestors.last() {
                graph.edge(parent, id, Edge::Branch, "");
            }
            ancestors.push(id);
        }
        graph
    }
}
