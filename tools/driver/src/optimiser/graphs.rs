//! Draws each function's control-flow graph and dominator tree in DOT. The blocks are those of the three-address code.

use std::collections::HashMap;

use ppjc_ir::analysis::Cfg;
use ppjc_ir::ssa::{Block, Terminator};
use ppjc_ir::{Line, Module};
use ppjc_render::{Edge, Graph, Shape, shortened};

use super::three_address::{Procedure, procedures};
use crate::file::File;

/// The node of each block. Nodes are numbered through the whole graph.
type Nodes = HashMap<Block, usize>;

/// Each block shows its source lines, and then its three-address code. `only` names the one function to draw.
pub fn control_flow_graph(module: &Module, source: Option<&File>, only: Option<&str>) -> String {
    draw(module, source, only, true, |graph, procedure, nodes| {
        for block in &procedure.blocks {
            let terminator = &procedure.function[block.id].terminator;
            for (index, edge) in terminator.edges().iter().enumerate() {
                let is_branch = matches!(terminator, Terminator::Branch(..));
                let falls_through = nodes[&edge.target] == nodes[&block.id] + 1;
                let is_taken =
                    !falls_through && (index == 0 || nodes[&terminator.edges()[0].target] == nodes[&block.id] + 1);
                let label = if !is_branch {
                    ""
                } else if is_taken {
                    "taken"
                } else {
                    "not taken"
                };
                graph.edge(nodes[&block.id], nodes[&edge.target], Edge::Arrow, label);
            }
        }
    })
}

/// An arrow leads from each block to those that it immediately dominates.
pub fn dominator_tree(module: &Module, source: Option<&File>, only: Option<&str>) -> String {
    draw(module, source, only, false, |graph, procedure, nodes| {
        let cfg = Cfg::new(&procedure.function);
        for &block in &cfg.order[1..] {
            graph.edge(nodes[&cfg.dominators.immediate(block)], nodes[&block], Edge::Arrow, "");
        }
    })
}

fn draw(
    module: &Module,
    source: Option<&File>,
    only: Option<&str>,
    shows_code: bool,
    add_edges: impl Fn(&mut Graph, &Procedure, &Nodes),
) -> String {
    let quote = |&line: &Line| match source.and_then(|file| Some(&file.text()[file.line_span(line)?])) {
        Some(text) => format!("line {line}: {}", shortened(text.trim())),
        None => format!("line {line}"),
    };
    let (mut graph, mut first_node) = (Graph::flow(), 0);
    for procedure in procedures(module).into_iter().filter(|it| only.is_none_or(|name| it.function.name == name)) {
        let nodes: Nodes = procedure.blocks.iter().map(|block| block.id).zip(first_node..).collect();
        graph.group(&procedure.heading, |graph| {
            for (block, number) in procedure.blocks.iter().zip(1..) {
                let code = block.statements.iter().filter(|_| shows_code).map(|statement| format!("    {statement}"));
                let lines: Vec<_> =
                    [format!("B{number}")].into_iter().chain(block.lines.iter().map(quote)).chain(code).collect();
                graph.node(nodes[&block.id], Shape::Box, &lines);
            }
            add_edges(graph, &procedure, &nodes);
        });
        first_node += nodes.len();
    }
    graph.to_string()
}
