//! Evaluation of a whole tree, in dependency order.
//!
//! A walk from the left visits each rule at its position, and first computes whatever the rule needs. Each attribute is
//! computed once, so the work is linear in the tree. A rule that fails is reported when the walk gets to it, which lets
//! a condition before it speak first.

use std::collections::BTreeSet;

use ppjc_grammar::{Node, NodeId, ProductionId, Symbol, Tree};
use ppjc_workbench::output::{Edge, Outline};
use ppjc_workbench::shortest::nonterminals;
use ppjc_workbench::{Graph, Report};

use crate::input::Tokens;
use crate::model::{Direction, Effect, Reference, Rule};
use crate::value::Value;
use crate::{AttributeGrammar, Failure, Results};

/// An attribute of a node.
type Instance = (NodeId, usize);

#[derive(Clone)]
enum Slot {
    Unvisited,
    Waiting,
    Known(Value),
    Failed(String),
    /// Something that it needs has failed.
    Spoilt,
}

/// A tree whose nodes know their parents.
struct Dependencies<'a> {
    grammar: &'a AttributeGrammar,
    tree: Tree,
    /// By node: its parent and its place there, and the index of its first attribute among all.
    parents: Vec<Option<(NodeId, usize)>>,
    offsets: Vec<usize>,
    size: usize,
}

impl<'a> Dependencies<'a> {
    fn new(grammar: &'a AttributeGrammar, tree: Tree) -> Dependencies<'a> {
        let (mut parents, mut offsets, mut size) = (vec![None; tree.node_count()], vec![0; tree.node_count()], 0);
        for (node, _) in tree.preorder() {
            if let Node::Inner(production, children) = tree.node(node) {
                children.iter().zip(1..).for_each(|(child, place)| parents[child.index()] = Some((node, place)));
                offsets[node.index()] = size;
                size += grammar.symbols.attributes(grammar.symbols.left(production)).len();
            }
        }
        Dependencies { grammar, tree, parents, offsets, size }
    }

    fn index(&self, (node, attribute): Instance) -> usize {
        self.offsets[node.index()] + attribute
    }

    fn inner(&self, node: NodeId) -> (ProductionId, &[NodeId]) {
        let Node::Inner(production, children) = self.tree.node(node) else { unreachable!("a token has no rules") };
        (production, children)
    }

    fn at(&self, node: NodeId, place: usize) -> NodeId {
        place.checked_sub(1).map_or(node, |index| self.inner(node).1[index])
    }

    fn token_at(&self, node: NodeId, place: usize) -> Option<usize> {
        if let Node::Leaf(token) = self.tree.node(self.at(node, place)) { Some(token) } else { None }
    }

    fn instances(&self) -> impl Iterator<Item = Instance> {
        let inner = self.tree.preorder().filter(|&(node, _)| self.token_at(node, 0).is_none());
        inner.flat_map(|(node, _)| {
            (0..self.grammar.symbols.attributes(self.symbol(node)).len()).map(move |attribute| (node, attribute))
        })
    }

    fn symbol(&self, node: NodeId) -> Symbol {
        self.grammar.symbols.at(self.inner(node).0, 0)
    }

    /// The attribute's rule, and the node whose production has it.
    fn rule(&self, (node, attribute): Instance) -> (NodeId, &'a Rule) {
        let is_inherited =
            self.grammar.symbols.attributes(self.symbol(node))[attribute].direction == Direction::Inherited;
        let (owner, place) = self.parents[node.index()].filter(|_| is_inherited).unwrap_or((node, 0));
        let rules = &self.grammar.rules[self.inner(owner).0.index()];
        (
            owner,
            rules
                .iter()
                .find(|rule| rule.defines() == Some(Reference { place, attribute }))
                .expect("no rule is missing"),
        )
    }

    fn needs(&self, owner: NodeId, rule: &Rule) -> impl Iterator<Item = Instance> {
        rule.reads()
            .filter(move |read| self.token_at(owner, read.place).is_none())
            .map(move |read| (self.at(owner, read.place), read.attribute))
    }

    /// Gives `compute` each attribute that `wanted` needs, then itself, each after its own needs. The error is a cycle.
    fn visit(
        &self,
        wanted: Instance,
        slots: &mut [Slot],
        compute: impl Fn(Instance, &[Slot]) -> Slot,
    ) -> Result<(), Vec<Instance>> {
        let mut path = Vec::from_iter(matches!(slots[self.index(wanted)], Slot::Unvisited).then_some(wanted));
        while let Some(&instance) = path.last() {
            slots[self.index(instance)] = Slot::Waiting;
            let (owner, rule) = self.rule(instance);
            match self
                .needs(owner, rule)
                .find(|&needed| matches!(slots[self.index(needed)], Slot::Unvisited | Slot::Waiting))
            {
                Some(needed) if matches!(slots[self.index(needed)], Slot::Unvisited) => path.push(needed),
                Some(needed) => return Err(path.into_iter().skip_while(|&earlier| earlier != needed).collect()),
                None => {
                    slots[self.index(instance)] = compute(instance, slots);
                    path.pop();
                }
            }
        }
        Ok(())
    }

    fn name(&self, (node, attribute): Instance) -> (&str, &str) {
        let symbols = &self.grammar.symbols;
        (symbols.grammar().name(self.symbol(node)), &symbols.attributes(self.symbol(node))[attribute].name)
    }

    /// Each attribute is needed for the next.
    fn show_cycle(&self, cycle: &[Instance]) -> String {
        let names = cycle[..1]
            .iter()
            .chain(cycle.iter().rev())
            .map(|&instance| <[&str; 2]>::from(self.name(instance)).join("."));
        ppjc_workbench::trace::clip_end(names).join(" -> ")
    }

    /// `S(A(a) B())`
    fn bracketed(&self, node: NodeId) -> String {
        let (grammar, (production, children)) = (self.grammar.grammar(), self.inner(node));
        let part = |(&symbol, &child): (&Symbol, &NodeId)| match nonterminals(&[symbol]).next() {
            Some(_) => self.bracketed(child),
            None => grammar.name(symbol).to_owned(),
        };
        format!(
            "{}({})",
            grammar.name(self.symbol(node)),
            grammar.right(production).iter().zip(children).map(part).collect::<Vec<_>>().join(" ")
        )
    }
}

/// A tree with the value of every attribute.
pub struct Evaluation<'a> {
    dependencies: Dependencies<'a>,
    tokens: Tokens<'a>,
    slots: Vec<Slot>,
    output: Vec<String>,
}

impl AttributeGrammar {
    /// A circular grammar fails only on an input whose own tree has a cycle.
    pub fn evaluate<'a>(&'a self, input: &'a str) -> Result<Evaluation<'a>, Failure> {
        let tokens = self.tokens(input)?;
        let tree = Dependencies::new(self, self.parse(&tokens)?);
        let (mut slots, mut output, mut tokens_read) = (vec![Slot::Unvisited; tree.size], Vec::new(), 0);
        let run = |owner, rule: &Rule, slots: &[Slot]| {
            if tree.needs(owner, rule).any(|needed| !matches!(slots[tree.index(needed)], Slot::Known(_))) {
                return Slot::Spoilt;
            }
            let read = |read: Reference| match (
                tree.token_at(owner, read.place),
                slots.get(tree.index((tree.at(owner, read.place), read.attribute))),
            ) {
                (Some(token), _) => tokens.attribute(token, read),
                (None, Some(Slot::Known(value))) => Ok(value.clone()),
                (None, _) => unreachable!("all that the rule needs is known"),
            };
            rule.run(&read).map_or_else(Slot::Failed, Slot::Known)
        };
        let compute = |instance, slots: &[Slot]| {
            let (owner, rule) = tree.rule(instance);
            run(owner, rule, slots)
        };

        // Each open node, with its first token, and how many of its children and of its rules are done.
        let mut open = vec![(tree.tree.root(), 0, 0, 0)];
        while let Some((node, first, position, rules_done)) = open.pop() {
            let (production, children) = tree.inner(node);
            if let Some(rule) = self.rules[production.index()].get(rules_done).filter(|rule| rule.position == position)
            {
                let fail = |text| tokens.failure(rule, |place| tree.token_at(node, place), first, text);
                let defined = rule.defines().map(|defined| (tree.at(node, defined.place), defined.attribute));
                for wanted in defined.into_iter().chain(tree.needs(node, rule)) {
                    let circular = |cycle: Vec<_>| {
                        fail(format!("this input's attributes are circular: {}", tree.show_cycle(&cycle)))
                    };
                    tree.visit(wanted, &mut slots, compute).map_err(circular)?;
                }
                match defined.map_or_else(|| run(node, rule, &slots), |defined| slots[tree.index(defined)].clone()) {
                    Slot::Failed(text) => return Err(fail(text)),
                    Slot::Known(value) if matches!(rule.effect, Effect::Print) => output.push(value.printed()),
                    _ => {}
                }
                open.push((node, first, position, rules_done + 1));
            } else if let Some(&child) = children.get(position) {
                open.push((node, first, position + 1, rules_done));
                match tree.token_at(child, 0) {
                    Some(_) => tokens_read += 1,
                    None => open.push((child, tokens_read, 0, 0)),
                }
            }
        }
        Ok(Evaluation { dependencies: tree, tokens, slots, output })
    }

    /// The tree and a cycle in it, if it has one. The tree must be shallow.
    pub(crate) fn describe_cycle(&self, tree: Tree) -> Option<String> {
        let tree = Dependencies::new(self, tree);
        let mut slots = vec![Slot::Unvisited; tree.size];
        let cycle =
            tree.instances().find_map(|instance| tree.visit(instance, &mut slots, |_, _| Slot::Spoilt).err())?;
        Some(format!("witness tree: {}; cycle: {}", tree.bracketed(tree.tree.root()), tree.show_cycle(&cycle)))
    }
}

impl Evaluation<'_> {
    fn value(&self, instance: Instance) -> Option<&Value> {
        if let Some(Slot::Known(value)) = self.slots.get(self.dependencies.index(instance)) {
            Some(value)
        } else {
            None
        }
    }

    pub fn results(&self) -> Results {
        let Dependencies { grammar, tree, .. } = &self.dependencies;
        Results::new(
            grammar,
            self.output.clone(),
            (0..).map_while(|attribute| self.value((tree.root(), attribute)).cloned()),
        )
    }

    /// The results, after the decorated tree if `with_tree`.
    pub fn report(&self, with_tree: bool) -> Report {
        let Dependencies { grammar, tree, .. } = &self.dependencies;
        let label = |id, node: Node| match node {
            Node::Leaf(token) => grammar.token_label(&self.tokens, token),
            Node::Inner(..) => grammar.decorated(self.dependencies.symbol(id), |attribute| self.value((id, attribute))),
        };
        let report =
            if with_tree { Outline::new(tree, label).add_to(Report::default(), "tree", "") } else { Report::default() };
        self.results().add_to(report)
    }

    /// The tree, with each node's attributes beside it and an arrow from each to those computed from it.
    pub fn graph(&self) -> Graph {
        let (tree, mut graph) = (&self.dependencies, Graph::tree());
        for (node, _) in tree.tree.preorder() {
            let cells = tree
                .token_at(node, 0)
                .map(|token| vec![tree.grammar.token_label(&self.tokens, token)])
                .unwrap_or_else(|| {
                    let attributes = tree.grammar.symbols.attributes(tree.symbol(node)).iter().zip(0..);
                    let cells = attributes.filter_map(|(attribute, index)| {
                        Some(format!("{} = {}", attribute.name, self.value((node, index))?.brief()))
                    });
                    [tree.grammar.grammar().name(tree.symbol(node)).to_owned()].into_iter().chain(cells).collect()
                });
            graph.row(node.index(), &cells);
            tree.parents[node.index()]
                .into_iter()
                .for_each(|(parent, _)| graph.edge(parent.index(), node.index(), Edge::Branch, ""));
        }
        for (node, attribute) in tree.instances() {
            let (owner, rule) = tree.rule((node, attribute));
            for read in rule.reads().collect::<BTreeSet<_>>() {
                let source = tree.at(owner, read.place);
                let cell = if tree.token_at(source, 0).is_some() { 0 } else { 1 + read.attribute };
                graph.cell_arrow(
                    (source.index(), cell),
                    (node.index(), 1 + attribute),
                    (node != owner).cmp(&(source != owner)),
                );
            }
        }
        graph
    }
}
