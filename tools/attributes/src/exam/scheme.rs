//! An attribute grammar in the exams' form.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::model::Direction;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Nonterminal,
    Terminal,
    /// An output symbol, or an action symbol.
    Action,
}

/// A symbol of a production, with a variable for each of its attributes.
#[derive(Clone)]
pub struct Item {
    pub kind: Kind,
    pub name: String,
    pub variables: Vec<String>,
    /// The direction of each attribute, if arrows give them.
    pub arrows: Vec<Direction>,
}

#[derive(Clone)]
pub struct Assignment {
    pub target: String,
    pub expression: String,
}

#[derive(Clone)]
pub struct Production {
    /// The left side is first.
    pub items: Vec<Item>,
    pub assignments: Vec<Assignment>,
    /// Each is a condition, perhaps followed by `else` and a message.
    pub checks: Vec<String>,
    pub span: Range<usize>,
}

/// What an action symbol computes.
#[derive(Clone)]
pub struct Meaning {
    /// The variables of the assignments, in the order of the symbol's attributes. If there are none, the assignments have
    /// the variables of the production.
    pub parameters: Vec<String>,
    pub assignments: Vec<Assignment>,
}

#[derive(Clone, Default)]
pub struct Scheme {
    /// The lines that start with `%`, which mean what they do in a `.ag`.
    pub(super) declarations: Vec<String>,
    /// The values of the start symbol's inherited attributes.
    pub(super) given: Vec<Assignment>,
    pub(super) productions: Vec<Production>,
    pub(super) meanings: BTreeMap<String, Meaning>,
    pub(super) directions: BTreeMap<String, Vec<Direction>>,
}

impl Item {
    pub fn new(kind: Kind, name: &str, variables: Vec<String>) -> Item {
        Item { kind, name: name.to_owned(), variables, arrows: Vec::new() }
    }
}

impl Production {
    pub fn rule_for(&self, variable: &str) -> Option<&str> {
        self.assignments.iter().find(|rule| rule.target == variable).map(|rule| &*rule.expression)
    }
}

/// An attribute of one of a production's items.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Field {
    pub item: usize,
    pub attribute: usize,
}

impl Scheme {
    pub(super) fn fields(production: &Production) -> impl Iterator<Item = (Field, &str)> {
        let items = production.items.iter().enumerate();
        items.flat_map(|(item, it)| {
            it.variables.iter().enumerate().map(move |(attribute, name)| (Field { item, attribute }, &**name))
        })
    }

    /// Whether the field has its value from outside the production's rules: from the input, from another production, or
    /// from an action symbol. The rules give the other fields theirs.
    pub(super) fn is_source(&self, production: &Production, field: Field) -> bool {
        let item = &production.items[field.item];
        let variable = &item.variables[field.attribute];
        let is_earlier = |&(other, name): &(Field, &str)| {
            let is_action = production.items[other.item].kind == Kind::Action;
            name == variable && if is_action { other.item < field.item } else { self.is_source(production, other) }
        };
        match item.kind {
            Kind::Terminal => true,
            Kind::Nonterminal => {
                (self.directions[&item.name][field.attribute] == Direction::Inherited) == (field.item == 0)
            }
            Kind::Action => {
                production.rule_for(variable).is_none() && !Scheme::fields(production).any(|it| is_earlier(&it))
            }
        }
    }

    /// The fields that bring the variable its value. More than one is an error.
    pub(super) fn sources(&self, production: &Production, variable: &str) -> impl Iterator<Item = Field> {
        Scheme::fields(production)
            .filter(move |&(field, name)| name == variable && self.is_source(production, field))
            .map(|it| it.0)
    }

    pub(super) fn source_of(&self, production: &Production, variable: &str) -> Option<Field> {
        self.sources(production, variable).next()
    }
}
