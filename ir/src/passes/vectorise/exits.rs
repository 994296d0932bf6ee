//! Lets a vector loop do the last iteration too, and leave without entering the original.

use crate::analysis::Induction;
use crate::ssa::{Block, Edge, Function};

/// The way out of a loop that gives nothing but its variables.
pub struct Exit {
    target: Block,
    /// For each argument, the variable's place among the header's parameters.
    variables: Vec<usize>,
}

impl Exit {
    pub fn find(function: &Function, this: &Induction) -> Option<Exit> {
        let (edge, next) = (&function[this.latch].terminator.edges()[1 - this.back], this.back_edge(function));
        let variables = edge.arguments.iter().map(|result| next.arguments.iter().position(|value| value == result));
        Some(Exit { target: edge.target, variables: variables.collect::<Option<_>>()? })
    }

    /// The edge to take in place of `onward`, which would start another iteration.
    pub fn instead_of(&self, onward: &Edge) -> Edge {
        Edge { target: self.target, arguments: self.variables.iter().map(|&index| onward.arguments[index]).collect() }
    }
}
