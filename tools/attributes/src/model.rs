//! Attributes, and the rules that give them values.

use std::ops::Range;

use ppjc_grammar::{Grammar, Nonterminal, ProductionId, Symbol};
use ppjc_workbench::Definition;

use crate::expression::{Computed, Expression};
use crate::reference::{Reference, TOKEN_ATTRIBUTES};
use crate::value::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Synthesized,
    Inherited,
}

#[derive(Debug)]
pub struct Attribute {
    pub name: String,
    pub direction: Direction,
}

#[derive(Debug)]
pub enum Effect {
    Define(Reference),
    /// A condition, with the message to give when it is false.
    Check(Expression),
    Print,
}

#[derive(Debug)]
pub struct Rule {
    pub effect: Effect,
    pub expression: Expression,
    /// How many symbols of the right side come before the rule.
    pub position: usize,
    /// The rule's line, without a print's `before X` or `after X`.
    pub span: Range<usize>,
    /// Where the rule names the attribute that it defines.
    pub target: Option<Range<usize>>,
    pub mentions: Vec<(Range<usize>, Reference)>,
}

impl Rule {
    pub fn reads(&self) -> impl Iterator<Item = Reference> {
        self.mentions.iter().map(|mention| mention.1)
    }

    pub fn defines(&self) -> Option<Reference> {
        if let Effect::Define(reference) = self.effect { Some(reference) } else { None }
    }

    /// If the rule is a copy rule, the attribute that it copies.
    pub fn copies(&self) -> Option<Reference> {
        if let (Effect::Define(_), Expression::Attribute(read)) = (&self.effect, &self.expression) {
            Some(*read)
        } else {
            None
        }
    }

    /// Makes the rule for an output symbol `{x}`, which stands in a production or on a line of its own.
    pub fn output(text: &str, position: usize, span: Range<usize>) -> Rule {
        let expression = Expression::Constant(Value::Text(text.into()));
        Rule { effect: Effect::Print, expression, position, span, target: None, mentions: Vec::new() }
    }

    /// The value to store or to print. A false condition is an error with its message.
    pub fn run(&self, read: &dyn Fn(Reference) -> Computed) -> Computed {
        match &self.effect {
            Effect::Check(_) if self.expression.truth(read)? => Ok(Value::Boolean(true)),
            Effect::Check(message) => Err(message.value(read)?.printed()),
            Effect::Define(_) | Effect::Print => self.expression.value(read),
        }
    }
}

/// The attributes of a grammar's symbols, and the names that rules know them by.
pub struct Symbols {
    pub definition: Definition,
    /// The attributes of each nonterminal.
    pub attributes: Vec<Vec<Attribute>>,
}

impl Symbols {
    pub fn grammar(&self) -> &Grammar {
        &self.definition.grammar
    }

    pub fn left(&self, production: ProductionId) -> Nonterminal {
        self.grammar().left(production).unwrap_or(Grammar::START)
    }

    pub fn at(&self, production: ProductionId, place: usize) -> Symbol {
        place.checked_sub(1).map_or(self.left(production).into(), |index| self.grammar().right(production)[index])
    }

    /// The symbol's declared attributes. A token's built-in attributes are not among them.
    pub fn attributes(&self, symbol: impl Into<Symbol>) -> &[Attribute] {
        if let Symbol::Nonterminal(nonterminal) = symbol.into() { &self.attributes[nonterminal.index()] } else { &[] }
    }

    pub fn attribute_name(&self, production: ProductionId, reference: Reference) -> &str {
        let declared = self.attributes(self.at(production, reference.place)).get(reference.attribute);
        declared.map_or_else(|| TOKEN_ATTRIBUTES[reference.attribute], |attribute| &attribute.name)
    }

    pub fn direction(&self, production: ProductionId, reference: Reference) -> Direction {
        let declared = self.attributes(self.at(production, reference.place)).get(reference.attribute);
        declared.map_or(Direction::Synthesized, |attribute| attribute.direction)
    }

    /// Whether this production's rules, and not its neighbours' in a tree, give the attribute its value.
    pub fn is_defined_here(&self, production: ProductionId, reference: Reference) -> bool {
        (reference.place == 0) == (self.direction(production, reference) == Direction::Synthesized)
    }

    /// How many symbols of the right side a left-to-right pass must have passed before it knows the attribute.
    pub fn known_at(&self, production: ProductionId, reference: Reference) -> usize {
        match (reference.place, self.direction(production, reference)) {
            (0, Direction::Inherited) => 0,
            (0, Direction::Synthesized) => self.grammar().right(production).len(),
            (place, Direction::Inherited) => place - 1,
            (place, Direction::Synthesized) => place,
        }
    }

    /// All declared attributes of a production's symbols.
    pub fn references(&self, production: ProductionId) -> impl Iterator<Item = Reference> {
        (0..=self.grammar().right(production).len()).flat_map(move |place| {
            (0..self.attributes(self.at(production, place)).len()).map(move |attribute| Reference { place, attribute })
        })
    }

    fn names(&self, production: ProductionId) -> Vec<&str> {
        (0..=self.grammar().right(production).len())
            .map(|place| self.grammar().name(self.at(production, place)))
            .collect()
    }

    pub fn place(&self, production: ProductionId, name: &str) -> Result<usize, String> {
        place_among(&self.names(production), name)
    }

    pub fn show(&self, production: ProductionId, reference: Reference) -> String {
        format!(
            "{}.{}",
            place_name(&self.names(production), reference.place),
            self.attribute_name(production, reference)
        )
    }
}

/// In `E -> E + T`, `E` or `E0` is the left side, `E1` the first `E` on the right, and `T`, `T1` or `$3` the `T`.
/// `symbols` has the left side first.
fn place_among(symbols: &[&str], name: &str) -> Result<usize, String> {
    let places = |wanted: &str| -> Vec<usize> {
        let is_it = |symbol: &str| {
            symbol == wanted || symbol.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')) == Some(wanted)
        };
        (0..symbols.len()).filter(|&place| is_it(symbols[place])).collect()
    };
    let numbered = |(at, _): (usize, char)| match (&name[..at], name[at..].parse::<usize>().ok()?) {
        ("$", place) => Some(place).filter(|&place| place < symbols.len()),
        (stem, 0) => places(stem).into_iter().find(|&place| place == 0),
        (stem, nth) => places(stem).into_iter().filter(|&place| place > 0).nth(nth - 1),
    };
    match places(name)[..] {
        [place] | [place @ 0, ..] => Ok(place),
        [] => name
            .char_indices()
            .rev()
            .find_map(numbered)
            .ok_or_else(|| format!("this production has no symbol `{name}`")),
        _ => Err(format!("`{name}` is on the right side more than once: write `{name}1` or `{name}2`")),
    }
}

/// The plainest name that means `place`.
pub fn place_name(symbols: &[&str], place: usize) -> String {
    let name = symbols[place];
    let nth = symbols[1..=place].iter().filter(|&&symbol| symbol == name).count();
    let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '<')
        && name.chars().all(|character| character.is_alphanumeric() || "_'<>".contains(character));
    let plain = [name.to_owned(), format!("{name}{nth}")]
        .into_iter()
        .find(|name| is_word && place_among(symbols, name) == Ok(place));
    plain.unwrap_or_else(|| format!("${place}"))
}
