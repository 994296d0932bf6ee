//! Evaluates the attributes of a whole tree, in dependency order.
//!
//! A walk from the left visits each rule at its position, and first computes whatever the rule needs. Each attribute is
//! computed once, so the work is linear in the tree. A rule that fails is reported when the walk gets to it, which lets
//! a condition before it speak first.

use std::collections::BTreeSet;

use ppjc_grammar::{Node, NodeId};
use ppjc_render::{Edge, Graph, Port, Report};
use ppjc_workbench::parts::outline;

use crate::dependencies::{Application, Dependencies, Instance, Slot};
use crate::input::{self, Tokens};
use crate::large_numbers::LargeNumbers;
use crate::model::{Effect, Rule};
use crate::reference::Reference;
use crate::value::Value;
use crate::{AttributeGrammar, Failure, Results};

/// A tree with the value of every attribute.
pub struct Evaluation<'a> {
    dependencies: Dependencies<'a>,
    tokens: Tokens<'a>,
    slots: Vec<Slot>,
    output: Vec<String>,
    large_numbers: LargeNumbers,
}

/// A node that the walk has entered and not left.
#[derive(Clone, Copy)]
struct OpenNode {
    node: NodeId,
    first_token: usize,
    children_done: usize,
    rules_done: usize,
}

impl OpenNode {
    fn new(node: NodeId, first_token: usize) -> OpenNode {
        OpenNode { node, first_token, children_done: 0, rules_done: 0 }
    }
}

impl AttributeGrammar {
    /// Parses `input` and evaluates its tree. A circular grammar fails only on an input whose own tree has a cycle.
    pub fn evaluate<'a>(&'a self, input: &'a str) -> Result<Evaluation<'a>, Failure> {
        let tokens = self.tokens(input)?;
        let dependencies = Dependencies::new(self, input::parse(self.grammar(), &tokens)?);
        let slots = dependencies.unvisited_slots();
        let mut evaluation =
            Evaluation { dependencies, tokens, slots, output: Vec::new(), large_numbers: LargeNumbers::default() };
        evaluation.walk()?;
        Ok(evaluation)
    }
}

impl<'a> Evaluation<'a> {
    fn walk(&mut self) -> Result<(), Failure> {
        let (grammar, mut tokens_read) = (self.dependencies.grammar, 0);
        let mut open = vec![OpenNode::new(self.dependencies.tree.root(), 0)];
        grammar.given.iter().try_for_each(|rule| self.apply(open[0], rule))?;
        while let Some(this) = open.pop() {
            let (production, children) = self.dependencies.inner(this.node);
            let next_rule = grammar.rules[production.index()].get(this.rules_done);
            if let Some(rule) = next_rule.filter(|rule| rule.position == this.children_done) {
                self.apply(this, rule)?;
                open.push(OpenNode { rules_done: this.rules_done + 1, ..this });
            } else if let Some(&child) = children.get(this.children_done) {
                open.push(OpenNode { children_done: this.children_done + 1, ..this });
                match self.dependencies.token_at(child, 0) {
                    Some(_) => tokens_read += 1,
                    None => open.push(OpenNode::new(child, tokens_read)),
                }
            }
        }
        Ok(())
    }

    /// Runs the rule that the walk has come to, after all that it needs.
    fn apply(&mut self, at: OpenNode, rule: &'a Rule) -> Result<(), Failure> {
        let Evaluation { dependencies: tree, tokens, slots, output, large_numbers } = self;
        let application = Application { owner: at.node, rule };
        let fail = |text| tokens.failure(rule, |place| tree.token_at(at.node, place), at.first_token, text);
        let mut compute = |application, slots: &mut [Slot]| {
            large_numbers.after(tree, application, compute(tree, tokens, application, slots), slots)
        };
        let defined = rule.defines().map(|defined| tree.instance(at.node, defined));
        for wanted in defined.into_iter().chain(tree.needs(application)) {
            if let Err(cycle) = tree.visit(wanted, slots, &mut compute) {
                return Err(fail(format!("this input's attributes are circular: {}", tree.show_cycle(&cycle))));
            }
        }
        let result = match defined {
            Some(defined) => slots[tree.index(defined)].clone(),
            None => compute(application, slots),
        };
        match result {
            Slot::Failed(text) => return Err(fail(text)),
            Slot::Known(value) if matches!(rule.effect, Effect::Print) => output.push(value.printed()),
            _ => {}
        }
        Ok(())
    }

    fn value(&self, node: NodeId, attribute: usize) -> Option<&Value> {
        match self.slots.get(self.dependencies.index(Instance { node, attribute })) {
            Some(Slot::Known(value)) => Some(value),
            _ => None,
        }
    }

    fn brief(&self, node: NodeId, attribute: usize) -> Option<String> {
        match &self.slots[self.dependencies.index(Instance { node, attribute })] {
            Slot::Known(value) => Some(value.brief()),
            Slot::Freed { brief } => Some(brief.clone()),
            _ => None,
        }
    }

    pub fn results(&self) -> Results {
        let Dependencies { grammar, tree, .. } = &self.dependencies;
        let root = (0..).map(|attribute| self.value(tree.root(), attribute).cloned());
        Results::new(grammar, self.output.clone(), root)
    }

    /// The results, after the decorated tree if `with_tree`.
    pub fn report(&self, with_tree: bool) -> ppjc_workbench::Report {
        let Dependencies { grammar, tree, .. } = &self.dependencies;
        let label = |id, node: Node| match node {
            Node::Leaf(token) => grammar.token_label(&self.tokens, token),
            Node::Inner(..) => grammar.decorated(self.dependencies.symbol(id), |attribute| self.brief(id, attribute)),
        };
        let report =
            if with_tree { outline(tree, label).add_to(Report::default(), "tree", "") } else { Report::default() };
        self.results().add_to(report).into()
    }

    /// The tree, with each node's attributes beside it and an arrow from each to those computed from it.
    pub fn graph(&self) -> ppjc_workbench::Graph {
        let (tree, mut graph) = (&self.dependencies, Graph::tree());
        for (node, _) in tree.tree.preorder() {
            graph.row(node.index(), &self.cells(node));
            if let Some(parent) = tree.parent(node) {
                graph.edge(parent.index(), node.index(), Edge::Branch, "");
            }
        }
        // A token has one cell for all its attributes.
        let port = |Instance { node, attribute }| Port {
            row: node.index(),
            cell: if tree.token_at(node, 0).is_some() { 0 } else { 1 + attribute },
        };
        for target in tree.instances() {
            let Application { owner, rule } = tree.definition(target);
            for read in rule.reads().collect::<BTreeSet<_>>() {
                let source = tree.instance(owner, read);
                graph.cell_arrow(port(source), port(target), (target.node != owner).cmp(&(source.node != owner)));
            }
        }
        graph.into()
    }

    /// The labels to draw for a node: its symbol, and then its attributes.
    fn cells(&self, node: NodeId) -> Vec<String> {
        let (tree, grammar) = (&self.dependencies, self.dependencies.grammar);
        if let Some(token) = tree.token_at(node, 0) {
            return vec![grammar.token_label(&self.tokens, token)];
        }
        let attributes = grammar.symbols.attributes(tree.symbol(node)).iter().enumerate();
        let values = attributes
            .filter_map(|(index, attribute)| Some(format!("{} = {}", attribute.name, self.brief(node, index)?)));
        [grammar.grammar().name(tree.symbol(node)).to_owned()].into_iter().chain(values).collect()
    }
}

/// What a rule gives, once all that it needs has been visited.
fn compute<'a>(tree: &Dependencies<'a>, tokens: &Tokens, application: Application<'a>, slots: &[Slot]) -> Slot {
    if tree.needs(application).any(|needed| !matches!(slots[tree.index(needed)], Slot::Known(_))) {
        return Slot::Spoilt;
    }
    let Application { owner, rule } = application;
    let read = |read: Reference| match tree.token_at(owner, read.place) {
        Some(token) => tokens.attribute(token, read),
        None => match &slots[tree.index(tree.instance(owner, read))] {
            Slot::Known(value) => Ok(value.clone()),
            _ => unreachable!("all that the rule needs is known"),
        },
    };
    rule.run(&read).map_or_else(Slot::Failed, Slot::Known)
}
