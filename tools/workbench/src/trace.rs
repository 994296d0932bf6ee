//! A parse, move by move, with its derivation and its tree.

use ppjc_grammar::{Grammar, Node, ProductionId, Symbol, Terminal, Tree};
use serde_json::json;

use crate::Error;
use crate::methods::{Machine, Move};
use crate::output::{Cell, Graph, Outline, Report, names};

const MAX_STEPS: usize = 200_000;
/// A row shows this much of a stack, an input or a sentential form, which keeps a trace linear in its word.
const MAX_SHOWN: usize = 60;

/// The last symbols of a stack, or of what is behind a place.
pub fn clip_start<T>(all: &[T], show: impl Fn(&T) -> String) -> Vec<String> {
    let hidden = all.len().saturating_sub(MAX_SHOWN);
    (hidden > 0).then(|| "…".to_owned()).into_iter().chain(all[hidden..].iter().map(show)).collect()
}

/// The first symbols of an input, or of what is ahead of a place.
pub fn clip_end(mut all: impl Iterator<Item = String>) -> Vec<String> {
    let mut shown: Vec<_> = all.by_ref().take(MAX_SHOWN).collect();
    shown.extend(all.next().map(|_| "…".to_owned()));
    shown
}

struct Step {
    stack: Vec<String>,
    input: Vec<String>,
    action: String,
}

/// The rows of a trace.
#[derive(Default)]
pub struct Steps(Vec<Step>);

impl Steps {
    /// `input` ends with `⊥`.
    pub fn begin(&mut self, stack: Vec<String>, input: impl Iterator<Item = String>) -> Result<(), Error> {
        if self.0.len() == MAX_STEPS {
            return Err(Error::TooLarge { what: "the trace", limit: MAX_STEPS, parts: "steps" });
        }
        self.0.push(Step { stack, input: clip_end(input), action: String::new() });
        Ok(())
    }

    /// Adds to the actions of the step that began last.
    pub fn did(&mut self, action: &str) {
        if let Some(step) = self.0.last_mut() {
            step.action.extend([if step.action.is_empty() { "" } else { "; " }, action]);
        }
    }

    pub fn add_to(&self, report: Report) -> Report {
        let rows = self.0.iter().zip(1usize..).map(|(step, number)| {
            [
                number.into(),
                Cell::Sequence(step.stack.clone()),
                Cell::Sequence(step.input.clone()),
                step.action.clone().into(),
            ]
        });
        report.records("steps", "", ["step", "stack", "input", "action"], rows)
    }
}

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

    pub fn graph(&self) -> Result<Graph, String> {
        Ok(outline(&self.grammar, self.tree()?, &self.word).graph())
    }

    pub fn report(&self) -> Report {
        let report =
            self.steps.add_to(Report::default().passage("accepted", "", Vec::new(), json!(self.is_accepted())));
        match self.tree() {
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
        }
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
pub fn label(grammar: &Grammar, node: Node, word: &[Terminal]) -> String {
    match node {
        Node::Leaf(token) => grammar.name(word[token]).to_owned(),
        Node::Inner(production, _) => grammar.name(grammar.left(production).unwrap_or(Grammar::START)).to_owned(),
    }
}

fn outline(grammar: &Grammar, tree: &Tree, word: &[Terminal]) -> Outline {
    Outline::new(tree, |_, node| label(grammar, node, word))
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
