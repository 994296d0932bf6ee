//! Evaluates attributes during an LL(1) parse. Rules are symbols on the stack, and run when they come to the top.

use ppjc_grammar::{Grammar, ProductionId, Symbol};
use ppjc_render::clip_start;
use ppjc_workbench::Method;
use ppjc_workbench::parts::{BOTTOM, Ll1};

use super::pass::{Field, Pass};
use crate::Failure;
use crate::model::Rule;

/// A production that the top-down parser has begun.
struct Frame {
    /// A field for each symbol of the production, with the left side first.
    fields: Vec<Field>,
    /// The field of an earlier frame that gets the left side's values.
    origin: FieldId,
}

#[derive(Clone, Copy)]
struct FieldId {
    frame: usize,
    place: usize,
}

/// The start symbol's field, which is in a frame of its own.
const ROOT: FieldId = FieldId { frame: 0, place: 0 };

/// What the top-down stack holds.
enum Goal<'a> {
    Bottom,
    Symbol(FieldId),
    Rule { frame: usize, rule: &'a Rule },
}

impl<'a> Pass<'a> {
    pub fn top_down(&mut self) -> Result<Field, Failure> {
        let (grammar, table) = (self.grammar.grammar(), Ll1::new(self.grammar.grammar()));
        let root = Field { values: self.grammar.given_values(), ..self.field(Grammar::START.into()) };
        let mut frames = vec![Frame { fields: vec![root], origin: ROOT }];
        let mut stack = vec![Goal::Bottom, Goal::Symbol(ROOT)];
        loop {
            self.begin_step(clip_start(&stack, self.steps.window(), |goal| self.show_goal(goal, &frames)))?;
            let (symbol, top) = match stack.pop().unwrap_or(Goal::Bottom) {
                Goal::Bottom => (grammar.end().into(), ROOT),
                Goal::Symbol(top) => (frames[top.frame].fields[top.place].symbol, top),
                Goal::Rule { frame, rule } => {
                    self.run(rule, &mut frames[frame].fields)?;
                    let (values, origin) = (frames[frame].fields[0].values.clone(), frames[frame].origin);
                    frames[origin.frame].fields[origin.place].values = values;
                    continue;
                }
            };
            frames[top.frame].fields[top.place].token = Some(self.at);
            let production =
                |terminal| if let Symbol::Nonterminal(left) = symbol { table.predict(left, terminal) } else { None };
            if let Some(production) = production(self.lookahead()) {
                self.steps.did(&format!("expand {}", grammar.show(production, None)));
                let fields = [frames[top.frame].fields[top.place].clone()]
                    .into_iter()
                    .chain(grammar.right(production).iter().map(|&symbol| self.field(symbol)));
                frames.push(Frame { fields: fields.collect(), origin: top });
                stack.extend(self.goals(production, frames.len() - 1).into_iter().rev());
            } else if symbol != self.lookahead().into() {
                self.steps.did("reject");
                return Err(self.tokens.rejection(grammar, Method::Ll1, self.at));
            } else if self.lookahead() == grammar.end() {
                self.steps.did("accept");
                return Ok(frames[ROOT.frame].fields[ROOT.place].clone());
            } else {
                self.steps.did(&format!("match {}", grammar.name(symbol)));
                self.at += 1;
            }
        }
    }

    /// A rule is shown with the values that it can already read.
    fn show_goal(&self, goal: &Goal, frames: &[Frame]) -> String {
        match *goal {
            Goal::Bottom => BOTTOM.to_owned(),
            Goal::Symbol(FieldId { frame, place }) => self.show(&frames[frame].fields[place]),
            Goal::Rule { frame, rule } => {
                let known = |read| Some(self.read(&frames[frame].fields, read)?.ok()?.brief());
                self.grammar.in_braces(rule, known)
            }
        }
    }

    /// A production's symbols, with its rules between them.
    fn goals(&self, production: ProductionId, frame: usize) -> Vec<Goal<'a>> {
        let mut goals: Vec<_> = (1..=self.grammar.grammar().right(production).len())
            .map(|place| Goal::Symbol(FieldId { frame, place }))
            .collect();
        self.grammar.rules[production.index()]
            .iter()
            .rev()
            .for_each(|rule| goals.insert(rule.position, Goal::Rule { frame, rule }));
        goals
    }
}
