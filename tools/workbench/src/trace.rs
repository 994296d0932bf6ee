//! A parse, move by move, with its derivation and its tree.

use ppjc_grammar::{Grammar, Node, Terminal, Tree};
use ppjc_render::{Cell, MAX_STEPS, Outline, Report, Steps, clip_end, clip_start, window};
use serde_json::json;

use crate::earley::{Chart, ListedItem};
use crate::error::Error;
use crate::machine::{Machine, expected};
use crate::method::Method;
use crate::names::{names, with_productions};
use crate::nondeterministic::{Nondeterministic, own_end};
use crate::options::Options;
use crate::outputs::Outputs;
use crate::steps::{self, Rejection, Run};
use crate::trees;

pub struct Trace {
    grammar: Grammar,
    outputs: Outputs,
    run: Run,
    conflicts: usize,
    /// The items of Earley's parser, which has these in place of steps.
    items: Vec<ListedItem>,
    other_tree: Option<Tree>,
    /// The nondeterministic automaton whose run is shown, if it is one of those.
    guesser: Option<Method>,
    shows_grammar: bool,
}

impl Trace {
    pub(crate) fn new<M: Machine>(
        grammar: &Grammar,
        machine: &M,
        word: &[Terminal],
        options: &Options,
    ) -> Result<Trace, Error> {
        let (run, conflicts) = (steps::run(grammar, machine, word, options)?, machine.conflicts().len());
        Ok(Trace {
            grammar: grammar.clone(),
            outputs: options.outputs.clone(),
            run,
            conflicts,
            items: Vec::new(),
            other_tree: None,
            guesser: None,
            shows_grammar: false,
        })
    }

    pub(crate) fn by_earley(grammar: &Grammar, word: &[Terminal], options: &Options) -> Result<Trace, Error> {
        let chart = Chart::new(grammar, word)?;
        if chart.listing().len() > MAX_STEPS {
            return Err(Error::TooLarge { what: "the trace", limit: MAX_STEPS, parts: "items" });
        }
        let rejection =
            || Rejection { at: chart.read(), reason: expected(grammar, |terminal| chart.expects(terminal)) };
        let outcome = chart.tree()?.ok_or_else(rejection);
        let run = Run {
            steps: Steps::default(),
            word: word.to_vec(),
            repairs: Vec::new(),
            errors: Vec::new(),
            is_top_down: true,
            outcome,
        };
        let (items, other_tree) = (chart.listing().collect(), chart.other_tree()?);
        let (grammar, outputs) = (grammar.clone(), options.outputs.clone());
        Ok(Trace { grammar, outputs, run, conflicts: 0, items, other_tree, guesser: None, shows_grammar: false })
    }

    /// The run of a nondeterministic automaton that guesses right at every step.
    pub(crate) fn by_guessing(
        grammar: &Grammar,
        method: Method,
        word: &[Terminal],
        options: &Options,
    ) -> Result<Trace, Error> {
        let end = own_end(grammar).filter(|end| word.last() != Some(end));
        let trace = Trace::by_earley(grammar, &[word, end.as_slice()].concat(), options)?;
        let run = Run { is_top_down: method == Method::Standard, ..trace.run };
        Ok(Trace { run, items: Vec::new(), guesser: Some(method), ..trace })
    }

    /// Makes the report begin with the productions, for a table that has not listed them.
    pub(crate) fn with_its_grammar(self) -> Trace {
        Trace { shows_grammar: true, ..self }
    }

    /// Whether the word is accepted as it was given, without a repair.
    pub fn is_accepted(&self) -> bool {
        self.run.outcome.is_ok() && self.run.repairs.is_empty()
    }

    /// How many conflicts the method's table has. With any, a word of the language may be rejected.
    pub fn conflicts(&self) -> usize {
        self.conflicts
    }

    /// The tree, or where and why the word is rejected.
    pub fn tree(&self) -> Result<&Tree, String> {
        self.run.outcome.as_ref().map_err(|Rejection { at, reason }| match self.run.word.get(*at) {
            Some(&terminal) => format!("rejected at symbol {}, {}: {reason}", at + 1, self.grammar.name(terminal)),
            None => format!("rejected at the end of the input: {reason}"),
        })
    }

    /// A second tree, if Earley's parser has found the word ambiguous.
    pub fn other_tree(&self) -> Option<&Tree> {
        self.other_tree.as_ref()
    }

    pub fn graph(&self) -> Result<crate::Graph, String> {
        let trees = [self.tree()?].into_iter().chain(&self.other_tree);
        Ok(Outline(trees.flat_map(|tree| self.outline(tree).0).collect()).graph().into())
    }

    pub fn report(&self) -> crate::Report {
        let productions = || with_productions(&self.grammar, |id| self.outputs.show(&self.grammar, id));
        let report = if self.shows_grammar { productions() } else { Report::default() };
        let mut report = self.add_work(report.passage("accepted", "", Vec::new(), json!(self.is_accepted())));
        let Run { word, repairs, errors, is_top_down, outcome, .. } = &self.run;
        if !errors.is_empty() {
            report = report.passage("errors", "Errors", errors.clone(), json!(errors));
        }
        if !repairs.is_empty() {
            let word = names(&self.grammar, word.iter().copied());
            let lines = repairs.iter().cloned().chain([format!("the word is then: {}", word.join(" "))]).collect();
            report = report.passage("repairs", "Repairs", lines, json!({ "changes": repairs, "word": word }));
        }
        let tree = match self.tree() {
            Ok(tree) => tree,
            Err(message) => {
                let position = outcome.as_ref().err().map(|rejection| rejection.at + 1);
                let json = json!({ "position": position, "message": message });
                return report.passage("rejection", "", vec![message], json).into();
            }
        };
        let title = if *is_top_down { "Leftmost derivation" } else { "Rightmost derivation" };
        report = report.records("derivation", title, ["production", "form"], self.derivation(tree));
        report = self.outline(tree).add_to(report, "tree", "Tree");
        if let Some(other) = &self.other_tree {
            report = self.outline(other).add_to(report, "other_tree", "The word is ambiguous. Another tree");
        }
        if !self.outputs.is_empty() {
            let output = self.outputs.translate(tree);
            let line = if output.is_empty() { "ε".to_owned() } else { output.join(" ") };
            report = report.passage("output", "Output", vec![line], json!(output));
        }
        report.into()
    }

    fn add_work(&self, report: Report) -> Report {
        if let Some(method) = self.guesser {
            let automaton = Nondeterministic::new(&self.grammar, method);
            return self
                .run
                .outcome
                .iter()
                .fold(report, |report, tree| automaton.add_run(report, tree, &self.run.word));
        } else if self.items.is_empty() {
            return self.run.steps.add_to(report);
        }
        let read =
            |position: usize| position.checked_sub(1).map_or("", |at| self.grammar.name(self.run.word[at])).to_owned();
        let rows = self.items.iter().map(|item| {
            [item.position.into(), read(item.position).into(), item.text.clone().into(), item.origin.into()]
        });
        report.records("items", "", ["position", "read", "item", "origin"], rows)
    }

    /// The steps of the derivation. The sentential form is kept as two stacks: the terminals that are done, and the
    /// nodes from the next to expand onwards.
    fn derivation(&self, tree: &Tree) -> Vec<[Cell; 2]> {
        let grammar = &self.grammar;
        let name = |id: &_| self.label(tree.node(*id));
        let mut rows = vec![[String::new().into(), Cell::Sequence(names(grammar, [Grammar::START]))]];
        let (mut done, mut pending) = (Vec::new(), vec![tree.root()]);
        while let Some(id) = pending.pop() {
            let Node::Inner(production, children) = tree.node(id) else {
                done.push(id);
                continue;
            };
            let (left, right) = if self.run.is_top_down {
                pending.extend(children.iter().rev());
                (&done, &pending)
            } else {
                pending.extend(children);
                (&pending, &done)
            };
            let shown = window(rows.len());
            let form = [clip_start(left, shown, name), clip_end(right.iter().rev().map(name), shown)].concat();
            rows.push([grammar.show(production, None).into(), Cell::packed(&form)]);
        }
        rows
    }

    /// The symbol of a node.
    fn label(&self, node: Node) -> String {
        match node {
            Node::Leaf(token) => self.grammar.name(self.run.word[token]).to_owned(),
            Node::Inner(production, _) => {
                self.grammar.name(self.grammar.left(production).unwrap_or(Grammar::START)).to_owned()
            }
        }
    }

    fn outline(&self, tree: &Tree) -> Outline {
        trees::outline(tree, |_, node| self.label(node))
    }
}
