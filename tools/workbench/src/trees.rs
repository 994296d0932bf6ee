//! Builds a parse tree from a derivation, and turns a tree into an outline for showing.

use ppjc_grammar::{Grammar, Node, NodeId, ProductionId, Symbol, Tree};
use ppjc_render::{Outline, OutlineNode};

/// The tree with a label for each node. An empty production has the child `ε`.
pub fn outline(tree: &Tree, mut label: impl FnMut(NodeId, Node) -> String) -> Outline {
    let mut nodes = Vec::new();
    for (id, depth) in tree.preorder() {
        nodes.push(OutlineNode { depth, label: label(id, tree.node(id)) });
        if matches!(tree.node(id), Node::Inner(_, [])) {
            nodes.push(OutlineNode { depth: depth + 1, label: "ε".to_owned() });
        }
    }
    Outline(nodes)
}

/// The tree of a whole leftmost derivation.
pub fn tree_of_leftmost(grammar: &Grammar, productions: impl IntoIterator<Item = ProductionId>) -> Tree {
    let (mut tree, mut tokens, mut open) = (Tree::default(), 0, Vec::new());
    for production in productions {
        open.push((production, grammar.right(production).iter()));
        while let Some((production, rest)) = open.last_mut() {
            match rest.next() {
                Some(Symbol::Nonterminal(_)) => break,
                Some(Symbol::Terminal(_)) => {
                    tree.shift(tokens);
                    tokens += 1;
                }
                None => {
                    tree.reduce(*production, grammar.right(*production).len());
                    open.pop();
                }
            }
        }
    }
    tree
}
