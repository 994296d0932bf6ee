//! Works out what the move Zamijeni (replace) puts on the stack for a production, and where each value must go.

use ppjc_grammar::{ProductionId, Symbol};

use crate::AttributeGrammar;
use crate::model::{Direction, Rule};
use crate::reference::Reference;

#[derive(Clone, Copy)]
pub enum Head<'a> {
    Symbol(Symbol),
    Action(&'a Rule),
}

/// A symbol of the stack.
pub struct Part<'a> {
    pub head: Head<'a>,
    /// A nonterminal has all its attributes, a token those that are used, and an action what it reads and then defines.
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    pub attribute: Reference,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The field waits for the value of this attribute.
    Waits(Reference),
    /// The field will get a value, and points to the fields that wait for it.
    Points,
}

pub struct Layout<'a> {
    /// Whether the right side begins with a terminal, which is read at once.
    pub reads: bool,
    /// The symbols to push, with the new top last.
    pub parts: Vec<Part<'a>>,
    /// Each synthesized attribute of the left side, with its source.
    pub results: Vec<(usize, Reference)>,
}

impl<'a> Layout<'a> {
    pub fn new(grammar: &'a AttributeGrammar, id: ProductionId) -> Layout<'a> {
        let (symbols, rules, right) = (&grammar.symbols, &grammar.rules[id.index()], grammar.grammar().right(id));
        let source = |reference| {
            let copied = |at: &Reference| rules.iter().find(|rule| rule.defines() == Some(*at))?.copies();
            std::iter::successors(Some(reference), copied).last().unwrap_or(reference)
        };
        let field = |attribute, role, name: &str| Field { name: name.to_owned(), attribute, role };
        let action = |rule: &'a Rule| {
            let reads = Vec::from_iter(rule.reads().collect::<std::collections::BTreeSet<_>>());
            let inputs = reads.into_iter().map(|read| (read, Role::Waits(source(read))));
            let all = inputs.chain(rule.defines().map(|defined| (defined, Role::Points)));
            Part {
                head: Head::Action(rule),
                fields: all.map(|(attribute, role)| field(attribute, role, &symbols.show(id, attribute))).collect(),
            }
        };
        let symbol = |place: usize| {
            let count =
                if let Symbol::Terminal(_) = right[place - 1] { 2 } else { symbols.attributes(right[place - 1]).len() };
            let is_kept = |attribute: &Reference| {
                matches!(right[place - 1], Symbol::Nonterminal(_))
                    || rules.iter().flat_map(Rule::reads).any(|read| read == *attribute)
            };
            let attributes = (0..count).map(|attribute| Reference { place, attribute }).filter(is_kept);
            let role = |attribute| {
                if symbols.direction(id, attribute) == Direction::Inherited {
                    Role::Waits(source(attribute))
                } else {
                    Role::Points
                }
            };
            Part {
                head: Head::Symbol(right[place - 1]),
                fields: attributes.map(|one| field(one, role(one), symbols.attribute_name(id, one))).collect(),
            }
        };
        let mut parts = Vec::new();
        for position in 0..=right.len() {
            parts.extend(rules.iter().filter(|rule| rule.position == position && rule.copies().is_none()).map(action));
            parts.extend((position < right.len()).then(|| symbol(position + 1)));
        }
        let reads = matches!(parts.first(), Some(Part { head: Head::Symbol(Symbol::Terminal(_)), .. }));
        parts.drain(..usize::from(reads));
        parts.reverse();
        let own = symbols.references(id).filter(|one| one.place == 0 && symbols.is_defined_here(id, *one));
        Layout { reads, parts, results: own.map(|result| (result.attribute, source(result))).collect() }
    }

    /// The fields of all the symbols, from the bottom of the stack up.
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.parts.iter().flat_map(|part| &part.fields)
    }

    /// The indices of the fields that wait for `source`.
    pub fn waiting_for(&self, source: Reference) -> impl Iterator<Item = usize> {
        self.fields().enumerate().filter(move |(_, field)| field.role == Role::Waits(source)).map(|(index, _)| index)
    }

    /// The left side's attributes that get the value of `source`.
    pub fn results_of(&self, source: Reference) -> impl Iterator<Item = usize> {
        self.results.iter().filter(move |result| result.1 == source).map(|result| result.0)
    }

    /// Whether the value is known when the production is applied. If not, some field holds pointers to those that wait
    /// for it.
    pub fn is_known(&self, source: Reference) -> bool {
        self.fields().all(|field| field.role != Role::Points || field.attribute != source)
    }

    pub fn action(&self, number: usize) -> String {
        let change = if self.parts.is_empty() { "Izvuci".to_owned() } else { format!("Zamijeni #{number}") };
        format!("{change}; {}", if self.reads { "Pomakni" } else { "Zadrži" })
    }
}

impl Head<'_> {
    pub fn name(self, grammar: &AttributeGrammar) -> String {
        match self {
            Head::Symbol(symbol) => grammar.grammar().name(symbol).to_owned(),
            Head::Action(rule) => grammar.in_braces(rule, |_| None),
        }
    }
}

/// Writes a symbol with its fields, as in `A[3: p→1]`. A field's number is its address, which pointers hold.
pub fn with_fields(name: String, first_address: usize, fields: impl Iterator<Item = String>) -> String {
    let fields: Vec<_> = fields.zip(first_address..).map(|(field, address)| format!("{address}: {field}")).collect();
    if fields.is_empty() { name } else { format!("{name}[{}]", fields.join(", ")) }
}
