//! The interface that every parsing method implements: a table, and a stack that the table drives one move at a time.

use std::hash::Hash;

use ppjc_grammar::{Grammar, Nonterminal, ProductionId, Terminal, Tree};
use ppjc_render::Report;

use crate::error::Error;
use crate::method::Method;
use crate::names::names;

pub struct Conflict<Choice> {
    pub choice: Choice,
    /// The conflict's kind and its place.
    pub title: String,
    pub items: Vec<String>,
    pub resolution: String,
    pub is_settled_by_precedence: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Shift,
    Match,
    Expand(ProductionId),
    /// Applies a production whose right side begins with the lookahead, and reads that terminal at once.
    ExpandAndMatch(ProductionId),
    /// Writes the output symbol with this index in this production.
    Write(ProductionId, usize),
    Reduce(ProductionId),
    Accept,
    /// Reduces and accepts. Without an added start symbol, the last reduction accepts.
    AcceptBy(ProductionId),
    Reject,
}

impl Move {
    pub fn reads(self) -> bool {
        matches!(self, Move::Shift | Move::Match | Move::ExpandAndMatch(_))
    }

    pub fn accepts(self) -> bool {
        matches!(self, Move::Accept | Move::AcceptBy(_))
    }
}

pub trait Machine {
    /// A symbol of the stack.
    type Entry: Clone + Eq + Hash;
    /// A decision that the table may have more than one answer to.
    type Choice: Copy + Eq + Hash;

    /// Whether the parser never reduces by a production such as `E → T`.
    const SKIPS_UNIT_PRODUCTIONS: bool = false;

    fn start(&self) -> Vec<Self::Entry>;
    /// Makes one move. A rejection leaves the stack as it is.
    fn step(&self, stack: &mut Vec<Self::Entry>, lookahead: Terminal) -> Move;
    fn show(&self, entry: &Self::Entry) -> String;

    /// The name of the table's row that the next step reads.
    fn row(&self, stack: &[Self::Entry]) -> String {
        self.show(&stack[stack.len() - 1])
    }

    /// Why the parser has rejected, if the reason is not just that the table has nothing for the lookahead.
    fn why_rejected(&self, _stack: &[Self::Entry], _lookahead: Terminal) -> Option<String> {
        None
    }

    /// The move in the method's own words, if it has any. `stack` is as the move has left it.
    fn describe(&self, _step: Move, _stack: &[Self::Entry]) -> Option<String> {
        None
    }

    /// What a bottom-up parser could push on `top`, if it had reduced to each nonterminal.
    fn gotos(&self, _top: &Self::Entry) -> Vec<(Nonterminal, Self::Entry)> {
        Vec::new()
    }

    fn tables(&self, report: Report) -> Report {
        report
    }

    fn conflicts(&self) -> Vec<Conflict<Self::Choice>> {
        Vec::new()
    }

    /// The decisions that the next step makes.
    fn choices(&self, _stack: &[Self::Entry], _lookahead: Terminal) -> Vec<Self::Choice> {
        Vec::new()
    }

    /// For each conflict, the shortest input that leads to it when any action of a cell may be taken, followed by the
    /// lookahead.
    fn approaches(&self, _conflicts: &[Conflict<Self::Choice>]) -> Vec<Option<Vec<Terminal>>> {
        Vec::new()
    }

    /// Moves until `terminal` is read or the word is accepted, and tells whether it was.
    fn feed(&self, stack: &mut Vec<Self::Entry>, terminal: Terminal) -> bool {
        self.feed_observed(stack, terminal, |_| ())
    }

    /// As [`Self::feed`], and shows `observe` each move before the last.
    fn feed_observed(&self, stack: &mut Vec<Self::Entry>, terminal: Terminal, mut observe: impl FnMut(Move)) -> bool {
        let mut loops = LoopGuard::default();
        loop {
            let height = stack.len();
            match self.step(stack, terminal) {
                step if step.reads() || step.accepts() => return true,
                step if step == Move::Reject || loops.is_repeat(step, height, stack) => return false,
                step => observe(step),
            }
        }
    }

    /// The terminals that can come after `prefix`. A table may act on others too, but only to reduce and then reject.
    fn can_follow(&self, grammar: &Grammar, prefix: &[Terminal]) -> Vec<Terminal> {
        let mut stack = self.start();
        prefix.iter().for_each(|&terminal| _ = self.feed(&mut stack, terminal));
        lookaheads(grammar).filter(|&terminal| self.feed(&mut stack.clone(), terminal)).collect()
    }

    /// At most how many cells the tables have.
    fn cell_count(&self, grammar: &Grammar) -> usize {
        (grammar.nonterminals().len() + grammar.end().index()) * grammar.end().index()
    }

    /// The tree of an accepted word.
    fn tree(&self, grammar: &Grammar, moves: &[Move], _word: &[Terminal]) -> Tree {
        let (mut tree, mut tokens) = (Tree::default(), 0..);
        for step in moves {
            match *step {
                Move::Shift => tree.shift(tokens.next().unwrap_or_default()),
                Move::Reduce(production) | Move::AcceptBy(production) => {
                    tree.reduce(production, grammar.right(production).len())
                }
                _ => {}
            }
        }
        tree
    }
}

/// Detects a parser that loops. One that is in the same situation twice, without reading or going lower in its stack,
/// will go on so for ever.
pub struct LoopGuard<Entry> {
    /// The situations so far, each with the height of the stack, which never falls along this list.
    seen: Vec<(usize, Situation<Entry>)>,
}

#[derive(PartialEq)]
enum Situation<Entry> {
    Expanding(ProductionId),
    /// The two entries on top, after a reduction.
    Reduced(Vec<Entry>),
}

impl<Entry> Default for LoopGuard<Entry> {
    fn default() -> Self {
        LoopGuard { seen: Vec::new() }
    }
}

impl<Entry: Clone + Eq> LoopGuard<Entry> {
    /// Whether the parser has begun to loop, now that `step` has changed a stack of this `height` into `stack`.
    pub fn is_repeat(&mut self, step: Move, height: usize, stack: &[Entry]) -> bool {
        let (height, situation) = match step {
            Move::Expand(production) => (height, Situation::Expanding(production)),
            Move::Reduce(_) => (stack.len(), Situation::Reduced(stack[stack.len() - 2..].to_vec())),
            _ => return false,
        };
        self.seen.truncate(self.seen.partition_point(|earlier| earlier.0 <= height));
        let is_repeat = self.seen.iter().any(|earlier| earlier.1 == situation);
        self.seen.push((height, situation));
        is_repeat
    }
}

/// The terminals and the end of the input, which are a table's columns.
pub fn lookaheads(grammar: &Grammar) -> impl Iterator<Item = Terminal> + use<> {
    grammar.terminals().chain([grammar.end()])
}

/// The terminals that could have come, in words.
pub fn expected(grammar: &Grammar, is_expected: impl Fn(Terminal) -> bool) -> String {
    match &names(grammar, lookaheads(grammar).filter(|&terminal| is_expected(terminal)))[..] {
        [] => "nothing can follow".to_owned(),
        [only] => format!("expected {only}"),
        all => format!("expected one of {}", all.join(" ")),
    }
}

/// Shift-identify and operator precedence find a handle by its symbols, so it must have some.
pub fn require_no_empty_production(grammar: &Grammar, method: Method) -> Result<(), Error> {
    match grammar.productions().find(|(_, production)| production.right.is_empty()) {
        Some((id, _)) => Err(Error::Inapplicable { method, reason: format!("{} is empty", grammar.show(id, None)) }),
        None => Ok(()),
    }
}
