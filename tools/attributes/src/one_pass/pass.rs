//! What the top-down and the bottom-up pass share: the input, the rows of the trace, and running a rule on the stack's
//! fields.

use ppjc_grammar::Symbol;
use ppjc_render::Steps;
use ppjc_workbench::Error;

use crate::expression::Computed;
use crate::input::Tokens;
use crate::model::{Effect, Rule};
use crate::reference::Reference;
use crate::value::Value;
use crate::{AttributeGrammar, Failure};

/// The error for reading a value too early. It cannot happen top-down, where an L-attributed rule reads only what is
/// known.
const UNKNOWN: &str =
    "the parser cannot tell where on its stack this inherited value is; add markers by `transform --markers`";

/// A symbol with room for its values.
#[derive(Clone)]
pub struct Field {
    pub symbol: Symbol,
    pub values: Vec<Option<Value>>,
    /// The symbol's first token, once the parser has reached it.
    pub token: Option<usize>,
}

impl Field {
    fn token(&self) -> Option<usize> {
        self.token.filter(|_| matches!(self.symbol, Symbol::Terminal(_)))
    }
}

pub struct Pass<'a> {
    pub grammar: &'a AttributeGrammar,
    pub tokens: Tokens<'a>,
    pub at: usize,
    pub steps: Steps,
    pub output: Vec<String>,
}

impl<'a> Pass<'a> {
    pub fn new(grammar: &'a AttributeGrammar, tokens: Tokens<'a>) -> Pass<'a> {
        Pass { grammar, tokens, at: 0, steps: Steps::default(), output: Vec::new() }
    }

    pub fn field(&self, symbol: Symbol) -> Field {
        Field { symbol, values: vec![None; self.grammar.symbols.attributes(symbol).len()], token: None }
    }

    pub fn lookahead(&self) -> ppjc_grammar::Terminal {
        self.tokens.terminals.get(self.at).copied().unwrap_or(self.grammar.grammar().end())
    }

    pub fn show(&self, field: &Field) -> String {
        let token = field.token().map(|token| self.grammar.token_label(&self.tokens, token));
        token.unwrap_or_else(|| {
            self.grammar.decorated(field.symbol, |attribute| Some(field.values[attribute].as_ref()?.brief()))
        })
    }

    pub fn begin_step(&mut self, stack: Vec<String>) -> Result<(), Error> {
        Ok(self.steps.begin(stack, self.tokens.rest(self.at))?)
    }

    pub fn read(&self, fields: &[Field], read: Reference) -> Option<Computed> {
        self.value(&fields[read.place], read)
    }

    pub fn value(&self, field: &Field, read: Reference) -> Option<Computed> {
        field
            .token()
            .map(|token| self.tokens.attribute(token, read))
            .or_else(|| field.values.get(read.attribute)?.clone().map(Ok))
    }

    /// Runs a rule on a production's `fields`, of which the left side's is the first.
    pub fn run(&mut self, rule: &Rule, fields: &mut [Field]) -> Result<(), Failure> {
        let value = rule.run(&|read| self.read(fields, read).unwrap_or_else(|| Err(UNKNOWN.to_owned())));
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
}
