//! Finds the features of a ppjC program that show in the form of its tree, and not in any one token.

use ppjc_frontend::lab;
use ppjc_grammar::{Node, NodeId, Token, Tree};

use crate::feature::Feature;

pub struct Forms<'a> {
    pub tree: &'a Tree,
    pub tokens: &'a [Token<'a>],
}

impl Forms<'_> {
    /// The feature that `node` is a use of, with the token that stands for it. `above` has the node's ancestors, from
    /// the root.
    pub fn feature(&self, node: NodeId, above: &[NodeId]) -> Option<(Feature, usize)> {
        // A chain of nodes with one child each is one construct, so only the others count as a parent.
        let parent =
            || above.iter().rev().copied().find(|&it| self.children(it).len() > 1).map_or("", |it| self.name(it));
        let (feature, node) = match (self.name(node), self.children(node)) {
            ("<lista_init_deklaratora>", &[_, comma, _]) => (Feature::DeclaratorLists, comma),
            ("<izraz_pridruzivanja>", &[target, sign, _]) => match parent() {
                _ if self.is_bracketed(target) => (Feature::BracketedTargets, target),
                "<izraz_pridruzivanja>" => (Feature::ChainedAssignments, sign),
                "<izraz_naredba>" | "<naredba_petlje>" | "<izraz>" => return None,
                _ => (Feature::AssignmentValues, sign),
            },
            ("<postfiks_izraz>", &[target, _]) if self.is_bracketed(target) => (Feature::BracketedTargets, target),
            ("<unarni_izraz>", &[sign, target]) if self.is_step(sign) && self.is_bracketed(target) => {
                (Feature::BracketedTargets, target)
            }
            ("<postfiks_izraz>", &[_, open, ..]) if self.text(open) == "(" => {
                above.iter().any(|&it| self.name(it) == "<lista_argumenata>").then_some((Feature::NestedCalls, open))?
            }
            ("<izraz_naredba>", &[end])
                if above.iter().rev().nth(1).is_some_and(|&it| self.name(it) == "<lista_naredbi>") =>
            {
                (Feature::EmptyStatements, end)
            }
            ("<izraz_naredba>", &[expression, end])
                if self.name(*above.last()?) == "<naredba>" && self.is_bare(expression) =>
            {
                (Feature::BareExpressions, end)
            }
            _ => return None,
        };
        Some((feature, self.first_token(node)))
    }

    fn is_bracketed(&self, node: NodeId) -> bool {
        self.name(self.core(node)) == "<primarni_izraz>"
    }

    fn is_step(&self, node: NodeId) -> bool {
        matches!(self.text(node), "++" | "--")
    }

    fn is_bare(&self, expression: NodeId) -> bool {
        let core = self.core(expression);
        match (self.name(core), self.children(core)) {
            ("<izraz_pridruzivanja>" | "<izraz>", _) => false,
            ("<postfiks_izraz>", &[_, sign, ..]) => self.text(sign) == "[",
            ("<unarni_izraz>", &[sign, _]) => !self.is_step(sign),
            _ => true,
        }
    }

    /// The first node from here down that has more than one child, or else the token.
    fn core(&self, mut node: NodeId) -> NodeId {
        while let &[only] = self.children(node) {
            node = only;
        }
        node
    }

    fn first_token(&self, mut node: NodeId) -> usize {
        loop {
            match self.tree.node(node) {
                Node::Leaf(token) => return token,
                Node::Inner(_, children) => node = children[0],
            }
        }
    }

    fn text(&self, node: NodeId) -> &str {
        self.tokens[self.first_token(node)].text
    }

    fn name(&self, node: NodeId) -> &'static str {
        name_of(self.tree, node)
    }

    fn children(&self, node: NodeId) -> &[NodeId] {
        if let Node::Inner(_, children) = self.tree.node(node) { children } else { &[] }
    }
}

/// The nonterminal of a node, which is empty for a token.
pub fn name_of(tree: &Tree, node: NodeId) -> &'static str {
    let Node::Inner(production, _) = tree.node(node) else { return "" };
    lab::table().nonterminal_name(lab::table().production(production).0)
}
