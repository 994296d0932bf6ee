//! The results of an evaluation, as text and as JSON.

use ppjc_grammar::{Grammar, Symbol};
use ppjc_render::Report;
use serde_json::{Map, json};

use crate::AttributeGrammar;
use crate::model::Direction;
use crate::value::Value;

/// The output actions' texts, and the root's attributes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Results {
    output: Vec<String>,
    root: String,
    attributes: Vec<(String, Value)>,
}

impl Results {
    /// Collects the results. `root` has an entry for each attribute of the root, but those whose values were given are
    /// left out.
    pub(crate) fn new(
        grammar: &AttributeGrammar,
        output: Vec<String>,
        root: impl Iterator<Item = Option<Value>>,
    ) -> Results {
        let all = grammar.symbols.attributes(Grammar::START).iter().zip(root);
        let synthesized = all.filter(|(attribute, _)| attribute.direction == Direction::Synthesized);
        Results {
            output,
            root: grammar.grammar().name(Grammar::START).to_owned(),
            attributes: synthesized.filter_map(|(attribute, value)| Some((attribute.name.clone(), value?))).collect(),
        }
    }

    /// A line for each output action, then `S.name = value` for each attribute.
    pub fn lines(&self) -> Vec<String> {
        self.output_lines().chain(self.attribute_lines()).collect()
    }

    fn output_lines(&self) -> impl Iterator<Item = String> {
        self.output.iter().flat_map(|text| text.split('\n')).map(str::to_owned)
    }

    fn attribute_lines(&self) -> impl Iterator<Item = String> {
        self.attributes.iter().map(|(name, value)| format!("{}.{name} = {value}", self.root))
    }

    pub(crate) fn add_to(&self, report: Report) -> Report {
        let attributes: Map<_, _> =
            self.attributes.iter().map(|(name, value)| (name.clone(), to_json(value))).collect();
        report.passage("output", "", self.lines(), json!(self.output)).passage(
            "attributes",
            "",
            Vec::new(),
            attributes.into(),
        )
    }
}

/// A number is written as a string, since JSON's readers would round it.
fn to_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Boolean(truth) => json!(truth),
        Value::Map(map) => map.iter().map(|(key, value)| (&**key, to_json(value))).collect(),
        Value::Number(_) | Value::Text(_) => json!(value.printed()),
    }
}

impl AttributeGrammar {
    /// Writes a symbol as `N[scale=0, value=13]`, with the attributes that `value` knows.
    pub(crate) fn decorated(&self, symbol: Symbol, brief: impl Fn(usize) -> Option<String>) -> String {
        let attributes = self.symbols.attributes(symbol).iter().enumerate();
        let known: Vec<_> =
            attributes.filter_map(|(index, attribute)| Some(format!("{}={}", attribute.name, brief(index)?))).collect();
        let name = self.grammar().name(symbol);
        if known.is_empty() { name.to_owned() } else { format!("{name}[{}]", known.join(", ")) }
    }

    /// Writes a token as `id[count]`, or just as `+` if its text is its name.
    pub(crate) fn token_label(&self, tokens: &crate::input::Tokens, token: usize) -> String {
        let (name, text) = (self.grammar().name(tokens.terminals[token]), tokens.text(token));
        if name == text { name.to_owned() } else { format!("{name}[{text}]") }
    }
}
