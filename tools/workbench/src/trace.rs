//! A parse, move by move, with its derivation and its tree.

use ppjc_grammar::{Grammar, Node, Terminal, Tree};
use ppjc_render::{Cell, Outline, Report, Steps, clip_end, clip_start};
use serde_json::json;

use crate::Error;
use crate::machine::{Machine, Move};
use crate::names::names;
use crate::trees;

pub struct Trace {
    grammar: Grammar,
    word: Vec<Terminal>,
    steps: Steps,
    is_top_down: bool,
    conflicts: usize,
    /// The tree, or how many symbols were read and why no more could be.
    outcome: Result<Tree, (usize, String)>,
}

impl Trace {
    pub(crate) fn new<M: Machine>(grammar: &Grammar, machine: &M, word: &[Terminal]) -> Result<Trace, Error> {
        let (mut stack, mut at, mut loops) = (machine.start(), 0, LoopGuard::default());
        let (mut steps, mut moves) = (Steps::default(), Vec::new());
        let outcome = loop {
            let (lookahead, height) = (word.get(at).copied().unwrap_or(grammar.end()), stack.len());
            let input =
                word[at..].iter().copied().chain([grammar.end()]).map(|terminal| grammar.name(terminal).to_owned());
            steps.begin(clip_start(&stack, |entry| machine.show(entry)), input)?;
            let step = machine.step(&mut stack, lookahead);
            steps.did(&describe(grammar, step, lookahead));
            moves.push(step);
            let is_looping = match step {
                Move::Accept => break Ok(machine.tree(grammar, &moves, word)),
                Move::Reject => break Err((at, machine.why_rejected(&stack, lookahead))),
                Move::Shift | Move::Match => {
                    (at, loops) = (at + 1, LoopGuard::default());
                    false
                }
                Move::Expand(production) => loops.has_seen(height, (Some(production), Vec::new())),
                Move::Reduce(_) => loops.has_seen(stack.len(), (None, stack[stack.len() - 2..].to_vec())),
            };
            if is_looping {
                break Err((
                    at,
                    "the parser would repeat these steps for ever: the grammar is left-recursive or cyclic".to_owned(),
                ));
            }
        };
        let is_top_down = matches!(moves[0], Move::Expand(_));
        Ok(Trace {
            grammar: grammar.clone(),
            word: word.to_vec(),
            steps,
            is_top_down,
            conflicts: machine.conflicts().len(),
            outcome,
        })
    }

    pub fn is_accepted(&self) -> bool {
        self.outcome.is_ok()
    }

    /// How many conflicts the method's table has. With any, a word of the language may be rejected.
    pub fn conflicts(&self) -> usize {
        self.conflicts
    }

    /// The tree, or where and why the word is rejected.
    pub fn tree(&self) -> Result<&Tree, String> {
        self.outcome.as_ref().map_err(|(at, reason)| match self.word.get(*at) {
            Some(&terminal) => format!("rejected at symbol {}, {}: {reason}", at + 1, self.grammar.name(terminal)),
            None => format!("rejected at the end of the input: {reason}"),
        })
    }

    pub fn graph(&self) -> Result<crate::Graph, String> {
        Ok(outline(&self.grammar, self.tree()?, &self.word).graph().into())
    }

    pub fn report(&self) -> crate::Report {
        let report =
            self.steps.add_to(Report::default().passage("accepted", "", Vec::new(), json!(self.is_accepted())));
        let report = match self.tree() {
            Ok(tree) => {
                let title = if self.is_top_down { "Leftmost derivation" } else { "Rightmost derivation" };
                let report = report.records("derivation", title, ["production", "form"], self.derivation(tree));
                outline(&self.grammar, tree, &self.word).add_to(report, "tree", "Tree")
            }
            Err(message) => {
                let position = self.outcome.as_ref().err().map(|(at, _)| at + 1);
                report.passage(
                    "rejection",
                    "",
                    vec![message.clone()],
                    json!({ "position": position, "message": message }),
                )
            }
        };
        report.into()
    }

    /// The form is two stacks: the terminals that are done, and the nodes from the next to expand onwards.
    fn derivation(&self, tree: &Tree) -> Vec<[Cell; 2]> {
        let grammar = &self.grammar;
        let name = |id: &_| label(grammar, tree.node(*id), &self.word);
        let mut rows = vec![[String::new().into(), Cell::Sequence(names(grammar, [Grammar::START]))]];
        let (mut done, mut pending) = (Vec::new(), vec![tree.root()]);
        while let Some(id) = pending.pop() {
            let Node::Inner(production, children) = tree.node(id) else {
                done.push(id);
                continue;
            };
            let (left, right) = if self.is_top_down {
                pending.extend(children.iter().rev());
                (&done, &pending)
            } else {
                pending.extend(children);
                (&pending, &done)
            };
            let form = [clip_start(left, name), clip_end(right.iter().rev().map(name))].concat();
            rows.push([grammar.show(production, None).into(), Cell::Sequence(form)]);
        }
        rows
    }
}

fn describe(grammar: &Grammar, step: Move, lookahead: Terminal) -> String {
    match step {
        Move::Shift => format!("shift {}", grammar.name(lookahead)),
        Move::Match => format!("match {}", grammar.name(lookahead)),
        Move::Expand(production) => format!("expand {}", grammar.show(production, None)),
        Move::Reduce(production) => format!("reduce {}", grammar.show(production, None)),
        Move::Accept => "accept".to_owned(),
        Move::Reject => "reject".to_owned(),
    }
}

/// A parser that is in the same situation twice, without reading or going lower in its stack, will be so for ever.
struct LoopGuard<Situation>(Vec<(usize, Situation)>);

impl<Situation> Default for LoopGuard<Situation> {
    fn default() -> Self {
        LoopGuard(Vec::new())
    }
}

impl<Situation: Eq> LoopGuard<Situation> {
    fn has_seen(&mut self, height: usize, situation: Situation) -> bool {
        self.0.truncate(self.0.partition_point(|earlier| earlier.0 <= height));
        let is_repeat = self.0.iter().any(|earlier| earlier.1 == situation);
        self.0.push((height, situation));
        is_repeat
    }
}

/// The symbol of a node.
fn label(grammar: &Grammar, node: Node, word: &[Terminal]) -> String {
    match node {
        Node::Leaf(token) => grammar.name(word[token]).to_owned(),
        Node::Inner(production, _) => grammar.name(grammar.left(production).unwrap_or(Grammar::START)).to_owned(),
    }
}

fn outline(grammar: &Grammar, tree: &Tree, word: &[Terminal]) -> Outline {
    trees::outline(tree, |_, node| label(grammar, node, word))
}
