//! Evaluation during the parse, with no tree: the values live on the parser's stack.

use ppjc_grammar::{Action, Automaton, Grammar, Parser, ProductionId, Symbol};
use ppjc_render::{Report, Steps, clip_start};
use ppjc_workbench::parts::{BOTTOM, Ll1};
use ppjc_workbench::{Error, Method};

use crate::expression::Computed;
use crate::input::Tokens;
use crate::model::{Effect, Rule};
use crate::reference::Reference;
use crate::value::Value;
use crate::{AttributeGrammar, Failure, Results};

/// The steps of a pass, as far as it got.
pub struct OnePass {
    steps: Steps,
    outcome: Result<Results, Failure>,
}

impl OnePass {
    pub fn outcome(&self) -> Result<&Results, &Failure> {
        self.outcome.as_ref()
    }

    pub fn report(&self) -> ppjc_workbench::Report {
        self.outcome.iter().fold(self.steps.add_to(Report::default()), |report, results| results.add_to(report)).into()
    }
}

/// A symbol with room for its values.
#[derive(Clone)]
struct Field {
    symbol: Symbol,
    values: Vec<Option<Value>>,
    /// Its first token, once the parser is there.
    token: Option<usize>,
}

impl Field {
    fn token(&self) -> Option<usize> {
        self.token.filter(|_| matches!(self.symbol, Symbol::Terminal(_)))
    }
}

/// A production that the top-down parser has begun.
struct Frame {
    /// The left side first.
    fields: Vec<Field>,
    /// The field of an earlier frame that gets the left side's values.
    origin: FieldId,
}

#[derive(Clone, Copy)]
struct FieldId {
    frame: usize,
    place: usize,
}

/// The start symbol's, in a frame of its own.
const ROOT: FieldId = FieldId { frame: 0, place: 0 };

/// What the top-down stack holds.
enum Goal<'a> {
    Bottom,
    Symbol(FieldId),
    Rule { frame: usize, rule: &'a Rule },
}

struct Pass<'a> {
    grammar: &'a AttributeGrammar,
    tokens: Tokens<'a>,
    at: usize,
    steps: Steps,
    output: Vec<String>,
}

impl AttributeGrammar {
    /// `ll1` for an L-attributed grammar, or an LR method for an S-attributed one.
    pub fn one_pass(&self, method: Method, input: &str) -> Result<OnePass, Failure> {
        let objection = match (method, method.items()) {
            (Method::Ll1, _) => match self.not_l_attributed() {
                Some(reason) => Some(format!("the grammar is not L-attributed: {reason}")),
                None => ppjc_workbench::objection(self.grammar(), method)?
                    .map(|reason| format!("the grammar is not LL(1): {reason}")),
            },
            (_, Some(_)) => self.not_s_attributed().map(|reason| format!("the grammar is not S-attributed: {reason}")),
            _ => Some("attributes are evaluated by `ll1` and by the LR methods".to_owned()),
        };
        if let Some(reason) = objection {
            return Err(Error::Inapplicable { method, reason }.into());
        }
        let mut pass =
            Pass { grammar: self, tokens: self.tokens(input)?, at: 0, steps: Steps::default(), output: Vec::new() };
        match method.items().map(|items| pass.bottom_up(items)).unwrap_or_else(|| pass.top_down()) {
            Err(limit @ Failure::Unanswerable(_)) => Err(limit),
            root => {
                let outcome = root.map(|root| Results::new(self, pass.output, root.values.into_iter().flatten()));
                Ok(OnePass { steps: pass.steps, outcome })
            }
        }
    }
}

impl<'a> Pass<'a> {
    fn field(&self, symbol: Symbol) -> Field {
        Field { symbol, values: vec![None; self.grammar.symbols.attributes(symbol).len()], token: None }
    }

    fn lookahead(&self) -> ppjc_grammar::Terminal {
        self.tokens.terminals.get(self.at).copied().unwrap_or(self.grammar.grammar().end())
    }

    fn show(&self, field: &Field) -> String {
        let token = field.token().map(|token| self.grammar.token_label(&self.tokens, token));
        token.unwrap_or_else(|| self.grammar.decorated(field.symbol, |attribute| field.values[attribute].as_ref()))
    }

    fn begin_step(&mut self, stack: Vec<String>) -> Result<(), Error> {
        let rest = (self.at..self.tokens.spans.len()).map(|token| self.tokens.text(token)).chain(["⊥"]);
        Ok(self.steps.begin(stack, rest.map(str::to_owned))?)
    }

    fn read(&self, fields: &[Field], read: Reference) -> Option<Computed> {
        let field = &fields[read.place];
        field
            .token()
            .map(|token| self.tokens.attribute(token, read))
            .or_else(|| field.values.get(read.attribute)?.clone().map(Ok))
    }

    /// `fields` has the left side first.
    fn run(&mut self, rule: &Rule, fields: &mut [Field]) -> Result<(), Failure> {
        let value = rule.run(&|read| self.read(fields, read).expect("an L-attributed rule reads only what is known"));
        let value = value.map_err(|text| {
            self.steps.did("fail");
            self.tokens.failure(rule, |place| fields[place].token(), fields[0].token.unwrap_or_default(), text)
        })?;
        match (&rule.effect, &rule.target) {
            (Effect::Define(defined), Some(target)) => {
                self.steps.did(&format!("{} = {}", &self.grammar.text[target.clone()], value.brief()));
                fields[defined.place].values[defined.attribute] = Some(value);
            }
            (Effect::Print, _) => {
                self.steps.did(&format!("print {}", value.brief()));
                self.output.push(value.printed());
            }
            _ => self.steps.did("the condition holds"),
        }
        Ok(())
    }

    /// The course's pushdown automaton: rules are symbols on the stack, and run when they come to the top.
    fn top_down(&mut self) -> Result<Field, Failure> {
        let (grammar, table) = (self.grammar.grammar(), Ll1::new(self.grammar.grammar()));
        let mut frames = vec![Frame { fields: vec![self.field(Grammar::START.into())], origin: ROOT }];
        let mut stack = vec![Goal::Bottom, Goal::Symbol(ROOT)];
        loop {
            self.begin_step(clip_start(&stack, |goal| self.show_goal(goal, &frames)))?;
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
                return Err(self.tokens.syntax_error(grammar, self.at, |terminal| {
                    symbol == terminal.into() || production(terminal).is_some()
                }));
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
                format!("{{{}}}", self.grammar.rewrite(rule, known))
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

    /// A reduction finds its right side's values on top of the stack, and leaves its left side's there.
    fn bottom_up(&mut self, method: ppjc_grammar::Method) -> Result<Field, Failure> {
        let grammar = self.grammar.grammar();
        let (table, _) = Automaton::new(grammar, method).map_err(Error::from)?.table();
        let (mut parser, mut stack) = (Parser::new(&table), Vec::new());
        loop {
            self.begin_step([vec![BOTTOM.to_owned()], clip_start(&stack, |field| self.show(field))].concat())?;
            match parser.step(self.lookahead()) {
                Action::Shift(_) => {
                    self.steps.did(&format!("shift {}", grammar.name(self.lookahead())));
                    stack.push(Field { token: Some(self.at), ..self.field(self.lookahead().into()) });
                    self.at += 1;
                }
                Action::Reduce(production) => {
                    self.steps.did(&format!("reduce {}", grammar.show(production, None)));
                    let base = stack.len() - grammar.right(production).len();
                    let token = stack.get(base).map_or(Some(self.at), |first| first.token);
                    stack.insert(base, Field { token, ..self.field(self.grammar.symbols.at(production, 0)) });
                    self.grammar.rules[production.index()]
                        .iter()
                        .try_for_each(|rule| self.run(rule, &mut stack[base..]))?;
                    stack.truncate(base + 1);
                }
                Action::Accept => {
                    self.steps.did("accept");
                    return Ok(stack.swap_remove(0));
                }
                Action::Error => {
                    self.steps.did("reject");
                    return Err(self.tokens.syntax_error(grammar, self.at, |terminal| {
                        table.action(parser.state(), terminal) != Action::Error
                    }));
                }
            }
        }
    }
}
