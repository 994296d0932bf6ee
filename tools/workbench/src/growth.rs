//! What a drawing of a trace needs beside its rows: the cell that each step reads, and the nodes that it adds.

use ppjc_grammar::{Grammar, Node, NodeId, Symbol, Terminal, Tree};
use ppjc_render::visible;

use crate::machine::{Machine, Move};

/// The names of a row and a column in the method's table.
pub struct TableCell {
    pub row: String,
    pub column: String,
}

pub struct GrownNode {
    pub label: String,
    /// The indices of the node's children.
    pub children: Vec<usize>,
    /// The step that adds the node, counted from 1. A top-down parser has its root at step 0.
    pub step: usize,
}

#[derive(Default)]
pub struct Growth {
    /// The table cell that each step reads.
    pub cells: Vec<TableCell>,
    /// The nodes of the tree. If the word is rejected, they may form a forest.
    pub nodes: Vec<GrownNode>,
}

impl Growth {
    pub(crate) fn of<M: Machine>(grammar: &Grammar, machine: &M, word: &[Terminal], max_steps: usize) -> Growth {
        let (mut growth, mut stack, mut at) = (Growth::default(), machine.start(), 0);
        // In a bottom-up parse, these are the nodes without a parent. In a top-down one, they are the nonterminals
        // without children, the leftmost last.
        let (mut open, mut moves) = (Vec::new(), Vec::new());
        for step in 1..=max_steps {
            let lookahead = word.get(at).copied().unwrap_or(grammar.end());
            growth
                .cells
                .push(TableCell { row: visible(&machine.row(&stack)), column: visible(grammar.name(lookahead)) });
            let made = machine.step(&mut stack, lookahead);
            match made {
                Move::Shift => open.push(growth.add(grammar.name(lookahead), step)),
                Move::Reduce(production) | Move::AcceptBy(production) => {
                    let children = open.split_off(open.len().saturating_sub(grammar.right(production).len()));
                    let parent = growth.add(grammar.name(grammar.left(production).unwrap_or(Grammar::START)), step);
                    growth.adopt(parent, children, step);
                    open.push(parent);
                }
                Move::Expand(production) | Move::ExpandAndMatch(production) => {
                    let parent = open.pop().unwrap_or_else(|| growth.add(grammar.name(Grammar::START), 0));
                    let right = grammar.right(production);
                    let children: Vec<_> = right.iter().map(|&symbol| growth.add(grammar.name(symbol), step)).collect();
                    let inner =
                        children.iter().zip(right).filter(|(_, symbol)| matches!(symbol, Symbol::Nonterminal(_)));
                    open.extend(inner.rev().map(|(&child, _)| child));
                    growth.adopt(parent, children, step);
                }
                _ => {}
            }
            moves.push(made);
            at += usize::from(made.reads());
            if made.accepts() || made == Move::Reject {
                break;
            }
        }
        if M::SKIPS_UNIT_PRODUCTIONS {
            // Which nonterminal a phrase stands for is known only at the end, so a rejected word has no tree.
            growth.nodes.clear();
            if let Some((Move::Accept, moves)) = moves.split_last() {
                let tree = machine.tree(grammar, moves, word);
                growth.copy(grammar, &tree, tree.root(), word, &mut 0);
            }
        }
        growth
    }

    /// Adds a subtree bottom up. A node appears one step after the last, or together with its child if its
    /// production is a unit production.
    fn copy(&mut self, grammar: &Grammar, tree: &Tree, id: NodeId, word: &[Terminal], step: &mut usize) -> usize {
        match tree.node(id) {
            Node::Leaf(index) => {
                *step += 1;
                self.add(grammar.name(word[index]), *step)
            }
            Node::Inner(production, children) => {
                let children = children.iter().map(|&child| self.copy(grammar, tree, child, word, step)).collect();
                *step += usize::from(!matches!(grammar.right(production), [Symbol::Nonterminal(_)]));
                let parent = self.add(grammar.name(grammar.left(production).unwrap_or(Grammar::START)), *step);
                self.adopt(parent, children, *step);
                parent
            }
        }
    }

    fn add(&mut self, label: &str, step: usize) -> usize {
        self.nodes.push(GrownNode { label: visible(label), children: Vec::new(), step });
        self.nodes.len() - 1
    }

    fn adopt(&mut self, parent: usize, children: Vec<usize>, step: usize) {
        self.nodes[parent].children = if children.is_empty() { vec![self.add("ε", step)] } else { children };
    }
}
