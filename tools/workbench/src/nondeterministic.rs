//! The two nondeterministic pushdown automata that any grammar has. Both have one state, and accept by an empty stack.
//!
//! The standard one expands the nonterminal on top, which is written on the left. The extended one shifts and reduces,
//! and its top is on the right. An accepting run is read off a parse tree, so nothing has to be searched for.

use std::collections::BTreeMap;

use ppjc_grammar::{Grammar, Node, NodeId, Terminal, Tree};
use ppjc_render::{Report, clip_end, clip_start, window};
use serde_json::{Value, json};

use crate::method::Method;
use crate::names::names;

const END: &str = "⊣";
const BOTTOM: &str = "⊥";

pub struct Nondeterministic<'g> {
    grammar: &'g Grammar,
    is_standard: bool,
    /// The new start symbol, which derives the old one and `⊣`. A grammar that has `⊣` already gets none.
    added: Option<String>,
}

struct Transition {
    reads: Option<String>,
    pops: Vec<String>,
    /// What it may push.
    choices: Vec<Vec<String>>,
}

fn spaced(symbols: &[String]) -> String {
    if symbols.is_empty() { "ε".to_owned() } else { symbols.join(" ") }
}

/// The grammar's own terminal for the end of the input, if it has one.
pub fn own_end(grammar: &Grammar) -> Option<Terminal> {
    grammar.terminals().find(|&terminal| grammar.name(terminal) == END)
}

impl<'g> Nondeterministic<'g> {
    pub fn new(grammar: &'g Grammar, method: Method) -> Nondeterministic<'g> {
        let taken = [names(grammar, grammar.terminals()), names(grammar, grammar.nonterminals())].concat();
        let added = (0..).map(|primes| format!("S{}", "'".repeat(primes))).find(|name| !taken.contains(name));
        Nondeterministic {
            grammar,
            is_standard: method == Method::Standard,
            added: added.filter(|_| own_end(grammar).is_none()),
        }
    }

    fn start(&self) -> String {
        self.added.clone().unwrap_or_else(|| self.grammar.name(Grammar::START).to_owned())
    }

    fn all_transitions(&self) -> Vec<Transition> {
        let grammar = self.grammar;
        let added = self
            .added
            .iter()
            .map(|start| (start.clone(), vec![grammar.name(Grammar::START).to_owned(), END.to_owned()]));
        let own = grammar
            .productions()
            .map(|(_, it)| (grammar.name(it.left).to_owned(), names(grammar, it.right.iter().copied())));
        let (mut rules, mut places) = (Vec::<Transition>::new(), BTreeMap::new());
        for (left, right) in added.chain(own) {
            let (pops, pushed) = if self.is_standard { (vec![left], right) } else { (right, vec![left]) };
            let place = *places.entry(pops.clone()).or_insert(rules.len());
            rules.extend((place == rules.len()).then(|| Transition { reads: None, pops, choices: Vec::new() }));
            rules[place].choices.push(pushed);
        }
        let terminals =
            names(grammar, grammar.terminals()).into_iter().chain(self.added.as_ref().map(|_| END.to_owned()));
        let reading = terminals.map(|name| {
            let (pops, pushed) =
                if self.is_standard { (vec![name.clone()], Vec::new()) } else { (Vec::new(), vec![name.clone()]) };
            Transition { reads: Some(name), pops, choices: vec![pushed] }
        });
        if self.is_standard {
            return rules.into_iter().chain(reading).collect();
        }
        let last = Transition { reads: None, pops: vec![BOTTOM.to_owned(), self.start()], choices: vec![Vec::new()] };
        reading.chain(rules).chain([last]).collect()
    }

    pub fn transitions(&self) -> Report {
        let all = self.all_transitions();
        let line = |Transition { reads, pops, choices }: &Transition| {
            let choices = Vec::from_iter(choices.iter().map(|pushed| format!("(q0, {})", spaced(pushed)))).join(", ");
            format!("δ(q0, {}, {}) = {{{choices}}}", reads.as_deref().unwrap_or("ε"), spaced(pops))
        };
        let objects = all.iter().map(|it| json!({ "reads": it.reads, "pops": it.pops, "pushes": it.choices }));
        let title = match self.is_standard {
            true => "The standard pushdown automaton: the top of the stack is on the left",
            false => "The extended pushdown automaton: the top of the stack is on the right",
        };
        Report::default().passage("transitions", title, all.iter().map(line).collect(), objects.collect())
    }

    /// Adds the run that accepts `word` by this tree.
    pub fn add_run(&self, report: Report, tree: &Tree, word: &[Terminal]) -> Report {
        let input =
            names(self.grammar, word.iter().copied()).into_iter().chain(self.added.as_ref().map(|_| END.to_owned()));
        let mut run = Run {
            is_standard: self.is_standard,
            input: input.collect(),
            read: 0,
            stack: Vec::new(),
            lines: Vec::new(),
            objects: Vec::new(),
        };
        let label = |id: &NodeId| match tree.node(*id) {
            Node::Leaf(token) => self.grammar.name(word[token]).to_owned(),
            Node::Inner(production, _) => {
                self.grammar.name(self.grammar.left(production).unwrap_or(Grammar::START)).to_owned()
            }
        };
        run.step(0, 0, [if self.is_standard { self.start() } else { BOTTOM.to_owned() }]);
        if self.is_standard && self.added.is_some() {
            run.step(0, 1, [END.to_owned(), label(&tree.root())]);
        }
        // Each node, and whether its children are done.
        let mut pending = vec![(tree.root(), false)];
        while let Some((id, is_done)) = pending.pop() {
            match (tree.node(id), self.is_standard) {
                (Node::Leaf(_), true) => run.step(1, 1, []),
                (Node::Leaf(_), false) => run.step(1, 0, [label(&id)]),
                (Node::Inner(_, children), _) if is_done => run.step(0, children.len(), [label(&id)]),
                (Node::Inner(_, children), is_standard) => {
                    if is_standard {
                        run.step(0, 1, children.iter().rev().map(label))
                    } else {
                        pending.push((id, true))
                    }
                    pending.extend(children.iter().rev().map(|&child| (child, false)));
                }
            }
        }
        match (&self.added, self.is_standard) {
            (Some(_), true) => run.step(1, 1, []),
            (Some(start), false) => {
                run.step(1, 0, [END.to_owned()]);
                run.step(0, 2, [start.clone()]);
            }
            (None, _) => {}
        }
        if !self.is_standard {
            run.step(0, 2, []);
        }
        report.passage("run", "", run.lines, run.objects.into())
    }
}

struct Run {
    is_standard: bool,
    input: Vec<String>,
    read: usize,
    /// Its top is last.
    stack: Vec<String>,
    lines: Vec<String>,
    objects: Vec<Value>,
}

impl Run {
    /// Makes a move, and writes down the configuration after it.
    fn step(&mut self, reads: usize, pops: usize, pushed: impl IntoIterator<Item = String>) {
        self.read += reads;
        self.stack.splice(self.stack.len() - pops.., pushed);
        let shown = window(self.lines.len());
        let input = clip_end(self.input[self.read..].iter().cloned(), shown);
        let stack = if self.is_standard {
            clip_end(self.stack.iter().rev().cloned(), shown)
        } else {
            clip_start(&self.stack, shown, String::clone)
        };
        self.lines.push(format!(
            "{} (q0, {}, {})",
            if self.lines.is_empty() { " " } else { "⊢" },
            spaced(&input),
            spaced(&stack)
        ));
        self.objects.push(json!({ "input": input, "stack": stack }));
    }
}
