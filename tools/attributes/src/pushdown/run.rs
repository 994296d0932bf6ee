//! Runs the course's pushdown automaton on an input.

use ppjc_grammar::{Grammar, Symbol};
use ppjc_render::{Steps, clip_start};
use ppjc_workbench::parts::{BOTTOM, Ll1};
use ppjc_workbench::{Error, Method};

use super::layout::{Field, Head, Layout, Role, with_fields};
use crate::expression::Computed;
use crate::input::Tokens;
use crate::model::{Effect, Rule};
use crate::reference::Reference;
use crate::value::Value;
use crate::{AttributeGrammar, Failure};

/// A field of the stack, whose index is its address.
#[derive(Clone)]
enum Content {
    Empty,
    /// A value, or the error in its place. A token may have no `value`, which is an error only once a rule reads it.
    Value(Computed),
    Pointers(Vec<usize>),
}

struct Entry<'a> {
    /// The symbol, or `None` for the bottom of the stack, whose fields get the root's attributes.
    head: Option<Head<'a>>,
    fields: &'a [Field],
    first_address: usize,
    /// The first token of the production that pushed this symbol.
    token: usize,
}

struct Automaton<'a> {
    grammar: &'a AttributeGrammar,
    tokens: &'a Tokens<'a>,
    at: usize,
    entries: Vec<Entry<'a>>,
    contents: Vec<Content>,
}

/// Runs the automaton, and returns the root's attributes.
pub fn run(
    grammar: &AttributeGrammar,
    tokens: &Tokens,
    steps: &mut Steps,
    output: &mut Vec<String>,
) -> Result<Vec<Option<Value>>, Failure> {
    let (plain, table) = (grammar.grammar(), Ll1::new(grammar.grammar()));
    let layouts: Vec<_> = plain.productions().map(|(id, _)| Layout::new(grammar, id)).collect();
    let attributes = grammar.symbols.attributes(Grammar::START).iter().enumerate();
    let root: Vec<_> = attributes
        .map(|(attribute, one)| Field {
            name: one.name.clone(),
            attribute: Reference { place: 0, attribute },
            role: Role::Points,
        })
        .collect();
    let mut this = Automaton::new(grammar, tokens, &root);
    loop {
        let shown = clip_start(&this.entries, steps.window(), |entry| this.show(entry));
        steps.begin(shown, tokens.rest(this.at)).map_err(Error::from)?;
        let lookahead = tokens.terminals.get(this.at).copied().unwrap_or(plain.end());
        let top = this.entries.pop().expect("the bottom is popped last");
        let contents = this.contents.split_off(top.first_address);
        match top.head {
            None if lookahead == plain.end() => {
                steps.did("Prihvati");
                return Ok(contents
                    .into_iter()
                    .map(|content| if let Content::Value(value) = content { value.ok() } else { None })
                    .collect());
            }
            Some(Head::Symbol(Symbol::Nonterminal(left))) if let Some(id) = table.predict(left, lookahead) => {
                steps.did(&layouts[id.index()].action(id.index() + 1));
                this.replace(&layouts[id.index()], contents);
            }
            Some(Head::Symbol(symbol)) if symbol == lookahead.into() => {
                steps.did("Izvuci; Pomakni");
                for (field, content) in top.fields.iter().zip(&contents) {
                    this.write(content, &tokens.attribute(this.at, field.attribute));
                }
                this.at += 1;
            }
            Some(Head::Action(rule)) => {
                let value = this.act(rule, &top, &contents).inspect_err(|_| steps.did("Odbaci"))?;
                steps.did(&match rule.effect {
                    Effect::Define(_) => format!("write {}; Izvuci; Zadrži", value.brief()),
                    Effect::Check(_) => "the condition holds; Izvuci; Zadrži".to_owned(),
                    Effect::Print => format!("Izlaz({}); Izvuci; Zadrži", value.brief()),
                });
                output.extend(matches!(rule.effect, Effect::Print).then(|| value.printed()));
            }
            _ => {
                steps.did("Odbaci");
                return Err(tokens.rejection(plain, Method::Ll1, this.at));
            }
        }
    }
}

impl<'a> Automaton<'a> {
    fn new(grammar: &'a AttributeGrammar, tokens: &'a Tokens, root: &'a [Field]) -> Automaton<'a> {
        let given = grammar.given_values();
        let bottom = given.iter().map(|value| value.clone().map_or(Content::Empty, |value| Content::Value(Ok(value))));
        let start = given.iter().enumerate().map(|(address, value)| {
            value.clone().map_or(Content::Pointers(vec![address]), |value| Content::Value(Ok(value)))
        });
        let entries = [None, Some(Head::Symbol(Grammar::START.into()))].into_iter().zip([0, root.len()]);
        let entries =
            entries.map(|(head, first_address)| Entry { head, fields: root, first_address, token: 0 }).collect();
        Automaton { grammar, tokens, at: 0, entries, contents: bottom.chain(start).collect() }
    }

    /// Makes the move Zamijeni (replace). `left` has the fields of the nonterminal that has been popped.
    fn replace(&mut self, layout: &'a Layout, mut left: Vec<Content>) {
        let base = self.contents.len();
        let known = |this: &Self, left: &[Content], source: Reference| match source.place {
            0 => left[source.attribute].clone(),
            _ => Content::Value(this.tokens.attribute(this.at, source)),
        };
        for &(result, source) in layout.results.iter().filter(|result| layout.is_known(result.1)) {
            if let Content::Value(value) = known(self, &left, source) {
                self.write(&left[result], &value);
            }
        }
        for part in &layout.parts {
            self.entries.push(Entry {
                head: Some(part.head),
                fields: &part.fields,
                first_address: self.contents.len(),
                token: self.at,
            });
            for field in &part.fields {
                let content = match field.role {
                    Role::Waits(source) if layout.is_known(source) => known(self, &left, source),
                    Role::Waits(_) => Content::Empty,
                    Role::Points => {
                        let mut pointers = Vec::new();
                        for result in layout.results_of(field.attribute) {
                            if let Content::Pointers(outer) = &mut left[result] {
                                pointers.append(outer);
                            }
                        }
                        pointers.extend(layout.waiting_for(field.attribute).map(|index| base + index));
                        Content::Pointers(pointers)
                    }
                };
                self.contents.push(content);
            }
        }
        self.at += usize::from(layout.reads);
    }

    fn act(&mut self, rule: &Rule, entry: &Entry, contents: &[Content]) -> Result<Value, Failure> {
        let read =
            |read| match entry.fields.iter().position(|field| field.attribute == read).map(|index| &contents[index]) {
                Some(Content::Value(value)) => value.clone(),
                _ => unreachable!("in an L-attributed grammar, an action's fields are full when it comes to the top"),
            };
        let value = rule.run(&read).map_err(|text| self.tokens.failure(rule, |_| None, entry.token, text))?;
        contents.last().into_iter().for_each(|result| self.write(result, &Ok(value.clone())));
        Ok(value)
    }

    /// Writes `value` into each field that `source` points to.
    fn write(&mut self, source: &Content, value: &Computed) {
        if let Content::Pointers(addresses) = source {
            addresses.iter().for_each(|&address| self.contents[address] = Content::Value(value.clone()));
        }
    }

    fn show(&self, entry: &Entry) -> String {
        const MAX_POINTERS: usize = 8;
        let field = |(field, content): (&Field, &Content)| match content {
            Content::Value(Ok(value)) => format!("{}={}", field.name, value.brief()),
            Content::Empty | Content::Value(Err(_)) => format!("{}=_", field.name),
            Content::Pointers(addresses) => {
                format!(
                    "{}→{}",
                    field.name,
                    clip_start(addresses, MAX_POINTERS, |address| (address + 1).to_string()).join("+")
                )
            }
        };
        let name = entry.head.map_or(BOTTOM.to_owned(), |head| head.name(self.grammar));
        with_fields(
            name,
            entry.first_address + 1,
            entry.fields.iter().zip(&self.contents[entry.first_address..]).map(field),
        )
    }
}
