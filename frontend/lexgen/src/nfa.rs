//! Turns regular expressions into an ε-NFA, by Thompson's construction. Each expression is built in front of the node
//! that follows it, so no edge has to be filled in later, except at the fork of a repetition.

use std::collections::{HashMap, HashSet};

use crate::RuleId;
use crate::regex::{Regex, Shape};
use crate::runtime::lazy::{Nfa, Node};
use crate::spec::Spec;

pub fn build(spec: &Spec) -> Nfa {
    let mut nodes = Vec::new();
    let mut starts = vec![Vec::new(); spec.modes.len()];
    for (rule, id) in spec.rules.iter().zip(0..) {
        let accept = add(&mut nodes, Node::Accept(RuleId(id)));
        starts[rule.mode.0 as usize].push(before(&mut nodes, &rule.regex, accept));
    }
    Nfa { classes: byte_classes(&nodes), nodes, starts }
}

/// Adds the nodes that match `regex` and go on to `next`, and returns the first of them.
fn before(nodes: &mut Vec<Node>, regex: &Regex, next: u32) -> u32 {
    match &regex.shape {
        Shape::Bytes(bytes) => add(nodes, Node::Read(*bytes, next)),
        Shape::Sequence(parts) => parts.iter().rev().fold(next, |next, part| before(nodes, part, next)),
        Shape::Choice(parts) => {
            let first = before(nodes, &parts[0], next);
            parts[1..].iter().fold(first, |others, part| {
                let this = before(nodes, part, next);
                add(nodes, Node::Fork(others, this))
            })
        }
        Shape::Repeat(part) => {
            let fork = add(nodes, Node::Fork(next, next));
            nodes[fork as usize] = Node::Fork(before(nodes, part, fork), next);
            fork
        }
    }
}

fn add(nodes: &mut Vec<Node>, node: Node) -> u32 {
    nodes.push(node);
    nodes.len() as u32 - 1
}

/// Groups the bytes into classes that no node tells apart, by splitting them by each node's set in turn. Classes are
/// numbered by their lowest byte.
fn byte_classes(nodes: &[Node]) -> Vec<u8> {
    let mut classes = vec![0; 256];
    let mut seen = HashSet::new();
    for node in nodes {
        if let Node::Read(set, _) = node
            && seen.insert(set)
        {
            let mut split = HashMap::new();
            for (class, byte) in classes.iter_mut().zip(0..=255) {
                let fresh = split.len() as u8;
                *class = *split.entry((*class, set.contains(byte))).or_insert(fresh);
            }
        }
    }
    classes
}
