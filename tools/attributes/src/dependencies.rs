//! The dependency graph of one tree: the attributes of its nodes, and which of them each needs.

use ppjc_grammar::{Node, NodeId, ProductionId, Symbol, Tree};
use ppjc_render::{clip_end, window};

use crate::AttributeGrammar;
use crate::model::{Direction, Rule};
use crate::reference::Reference;
use crate::value::Value;

/// An attribute of a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Instance {
    pub node: NodeId,
    pub attribute: usize,
}

/// How far the evaluation of an attribute instance has come.
#[derive(Clone)]
pub enum Slot {
    Unvisited,
    Waiting,
    Known(Value),
    /// No rule needs the value any more, so only what a drawing of the tree shows of it is kept.
    Freed {
        brief: String,
    },
    Failed(String),
    /// An attribute that this one needs has failed.
    Spoilt,
}

#[derive(Clone, Copy)]
struct Parent {
    node: NodeId,
    /// The child's place in the parent's production.
    place: usize,
}

/// A rule at one node of the tree.
#[derive(Clone, Copy)]
pub struct Application<'a> {
    /// The node whose production has the rule.
    pub owner: NodeId,
    pub rule: &'a Rule,
}

/// A tree whose nodes know their parents.
pub struct Dependencies<'a> {
    pub grammar: &'a AttributeGrammar,
    pub tree: Tree,
    /// For each node, its parent, and the index of its first attribute among all the tree's attributes.
    parents: Vec<Option<Parent>>,
    offsets: Vec<usize>,
    size: usize,
}

impl<'a> Dependencies<'a> {
    pub fn new(grammar: &'a AttributeGrammar, tree: Tree) -> Dependencies<'a> {
        let (mut parents, mut offsets, mut size) = (vec![None; tree.node_count()], vec![0; tree.node_count()], 0);
        for (node, _) in tree.preorder() {
            if let Node::Inner(production, children) = tree.node(node) {
                for (child, place) in children.iter().zip(1..) {
                    parents[child.index()] = Some(Parent { node, place });
                }
                offsets[node.index()] = size;
                size += grammar.symbols.attributes(grammar.symbols.left(production)).len();
            }
        }
        Dependencies { grammar, tree, parents, offsets, size }
    }

    /// A slot for each attribute instance, at its [`Self::index`].
    pub fn unvisited_slots(&self) -> Vec<Slot> {
        vec![Slot::Unvisited; self.size]
    }

    pub fn index(&self, instance: Instance) -> usize {
        self.offsets[instance.node.index()] + instance.attribute
    }

    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.parents[node.index()].map(|parent| parent.node)
    }

    pub fn inner(&self, node: NodeId) -> (ProductionId, &[NodeId]) {
        let Node::Inner(production, children) = self.tree.node(node) else { unreachable!("a token has no rules") };
        (production, children)
    }

    fn at(&self, node: NodeId, place: usize) -> NodeId {
        place.checked_sub(1).map_or(node, |index| self.inner(node).1[index])
    }

    /// What `reference` means in a rule of `owner`.
    pub fn instance(&self, owner: NodeId, reference: Reference) -> Instance {
        Instance { node: self.at(owner, reference.place), attribute: reference.attribute }
    }

    pub fn token_at(&self, node: NodeId, place: usize) -> Option<usize> {
        if let Node::Leaf(token) = self.tree.node(self.at(node, place)) { Some(token) } else { None }
    }

    pub fn instances(&self) -> impl Iterator<Item = Instance> {
        let inner = self.tree.preorder().filter(|&(node, _)| self.token_at(node, 0).is_none());
        inner.flat_map(|(node, _)| {
            let count = self.grammar.symbols.attributes(self.symbol(node)).len();
            (0..count).map(move |attribute| Instance { node, attribute })
        })
    }

    pub fn symbol(&self, node: NodeId) -> Symbol {
        self.grammar.symbols.at(self.inner(node).0, 0)
    }

    /// The rule that gives the attribute its value.
    pub fn definition(&self, Instance { node, attribute }: Instance) -> Application<'a> {
        let direction = self.grammar.symbols.attributes(self.symbol(node))[attribute].direction;
        let given = self.grammar.given.iter().find(|rule| rule.defines() == Some(Reference { place: 0, attribute }));
        if let (Some(rule), None) = (given, self.parents[node.index()]) {
            return Application { owner: node, rule };
        }
        let parent = self.parents[node.index()].filter(|_| direction == Direction::Inherited);
        let Parent { node: owner, place } = parent.unwrap_or(Parent { node, place: 0 });
        let mut rules = self.grammar.rules[self.inner(owner).0.index()].iter();
        let rule = rules.find(|rule| rule.defines() == Some(Reference { place, attribute }));
        Application { owner, rule: rule.expect("no rule is missing") }
    }

    /// The attributes that the rule reads, except for those of tokens.
    pub fn needs(&self, Application { owner, rule }: Application<'a>) -> impl Iterator<Item = Instance> {
        let reads = rule.reads().filter(move |read| self.token_at(owner, read.place).is_none());
        reads.map(move |read| self.instance(owner, read))
    }

    /// How often the rules read the attribute. Only those of its node and of the node's parent can.
    pub fn reads_of(&self, Instance { node, attribute }: Instance) -> usize {
        let count = |Parent { node: owner, place }| {
            let rules = &self.grammar.rules[self.inner(owner).0.index()];
            rules.iter().flat_map(Rule::reads).filter(|&read| read == Reference { place, attribute }).count()
        };
        count(Parent { node, place: 0 }) + self.parents[node.index()].map_or(0, count)
    }

    /// Searches the graph depth first. It calls `compute` on each attribute that `wanted` needs and then on `wanted`,
    /// each after those that it needs itself. The error is a cycle.
    pub fn visit(
        &self,
        wanted: Instance,
        slots: &mut [Slot],
        mut compute: impl FnMut(Application<'a>, &mut [Slot]) -> Slot,
    ) -> Result<(), Vec<Instance>> {
        let mut path = Vec::from_iter(matches!(slots[self.index(wanted)], Slot::Unvisited).then_some(wanted));
        while let Some(&instance) = path.last() {
            slots[self.index(instance)] = Slot::Waiting;
            let definition = self.definition(instance);
            let is_open = |&needed: &Instance| matches!(slots[self.index(needed)], Slot::Unvisited | Slot::Waiting);
            match self.needs(definition).find(is_open) {
                Some(needed) if matches!(slots[self.index(needed)], Slot::Unvisited) => path.push(needed),
                Some(needed) => return Err(path.into_iter().skip_while(|&earlier| earlier != needed).collect()),
                None => {
                    slots[self.index(instance)] = compute(definition, slots);
                    path.pop();
                }
            }
        }
        Ok(())
    }

    fn name(&self, Instance { node, attribute }: Instance) -> String {
        let (symbols, symbol) = (&self.grammar.symbols, self.symbol(node));
        format!("{}.{}", symbols.grammar().name(symbol), symbols.attributes(symbol)[attribute].name)
    }

    /// Writes a cycle in which each attribute is needed for the next.
    pub fn show_cycle(&self, cycle: &[Instance]) -> String {
        clip_end(cycle[..1].iter().chain(cycle.iter().rev()).map(|&instance| self.name(instance)), window(0))
            .join(" -> ")
    }

    /// The tree and a cycle in it, if it has one. The tree must be shallow.
    pub fn describe_cycle(&self) -> Option<String> {
        let mut slots = self.unvisited_slots();
        let cycle =
            self.instances().find_map(|instance| self.visit(instance, &mut slots, |_, _| Slot::Spoilt).err())?;
        Some(format!("witness tree: {}; cycle: {}", self.bracketed(self.tree.root()), self.show_cycle(&cycle)))
    }

    /// Writes a subtree in the form `S(A(a) B())`.
    fn bracketed(&self, node: NodeId) -> String {
        let (grammar, (production, children)) = (self.grammar.grammar(), self.inner(node));
        let part = |(&symbol, &child): (&Symbol, &NodeId)| match symbol {
            Symbol::Nonterminal(_) => self.bracketed(child),
            Symbol::Terminal(_) => grammar.name(symbol).to_owned(),
        };
        let parts: Vec<_> = grammar.right(production).iter().zip(children).map(part).collect();
        format!("{}({})", grammar.name(self.symbol(node)), parts.join(" "))
    }
}
