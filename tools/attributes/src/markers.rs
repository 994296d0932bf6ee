//! Adds marker nonterminals to a grammar, so that an LR parser can evaluate its inherited attributes.
//!
//! An LR parser can act only when it reduces. So the rules before a symbol move to a marker, `M -> ε`, in front of that
//! symbol. All that is left of them are copies, which a parser does by reading its stack at a known depth.

use std::collections::{BTreeSet, HashSet};

use ppjc_grammar::ProductionId;
use ppjc_workbench::Error;
use ppjc_workbench::parts::{Spellings, names};

use crate::AttributeGrammar;
use crate::expression::Expression;
use crate::model::{Direction, Effect, Rule, place_name};
use crate::reference::Reference;

struct Marked<'a> {
    grammar: &'a AttributeGrammar,
    spellings: Spellings<'a>,
    taken: HashSet<String>,
    marker_count: usize,
    declarations: String,
    productions: String,
    markers: String,
}

impl AttributeGrammar {
    /// The text of an equivalent `.ag` file. The grammar must be L-attributed.
    pub fn with_markers(&self) -> Result<String, Error> {
        if let Some(reason) = self.not_l_attributed() {
            return Err(Error::NotLAttributed(reason));
        }
        let (grammar, spellings) = (self.grammar(), Spellings::new(self.grammar()));
        let mut declarations: String = self.token_lines.iter().map(|line| format!("{line}\n")).collect();
        declarations += &format!("%start {}\n{}", spellings.of(ppjc_grammar::Grammar::START), spellings.precedences());
        for symbol in grammar.nonterminals() {
            let attributes = self.symbols.attributes(symbol).chunk_by(|a, b| a.direction == b.direction);
            for run in attributes {
                declarations += &declaration(
                    run[0].direction,
                    spellings.of(symbol),
                    run.iter().map(|attribute| attribute.name.clone()),
                );
            }
        }
        self.given.iter().for_each(|rule| declarations += &format!("{}\n", self.rewrite(rule, |_| None)));
        let taken = [names(grammar, grammar.nonterminals()), names(grammar, grammar.terminals())]
            .into_iter()
            .flatten()
            .collect();
        let mut marked = Marked {
            grammar: self,
            spellings,
            taken,
            marker_count: 0,
            declarations,
            productions: String::new(),
            markers: String::new(),
        };
        grammar.productions().for_each(|(id, _)| marked.add(id));
        Ok(format!("{}\n{}{}", marked.declarations, marked.productions, marked.markers))
    }
}

fn declaration(direction: Direction, symbol: &str, attributes: impl Iterator<Item = String>) -> String {
    let keyword = if direction == Direction::Inherited { "%inherited" } else { "%synthesized" };
    let list = attributes.collect::<Vec<_>>().join(", ");
    if list.is_empty() { list } else { format!("{keyword} {symbol}: {list}\n") }
}

impl Marked<'_> {
    /// The first symbol needs no marker for what it copies from its parent, since that is on top of the stack already.
    fn needs_marker(&self, id: ProductionId, rule: &Rule) -> bool {
        let name = |reference| self.grammar.symbols.attribute_name(id, reference);
        match (&rule.effect, &rule.expression) {
            (&Effect::Define(defined), &Expression::Attribute(read)) if defined.place == 1 && read.place == 0 => {
                name(defined) != name(read)
            }
            (Effect::Check(_), _) => false,
            _ => rule.position < self.grammar.grammar().right(id).len(),
        }
    }

    fn fresh(&mut self) -> String {
        loop {
            self.marker_count += 1;
            if self.taken.insert(format!("M{}", self.marker_count)) {
                return format!("M{}", self.marker_count);
            }
        }
    }

    fn add(&mut self, id: ProductionId) {
        let (grammar, symbols) = (self.grammar, &self.grammar.symbols);
        let (rules, length) = (&grammar.rules[id.index()], symbols.grammar().right(id).len());
        let positions: BTreeSet<_> =
            rules.iter().filter(|rule| self.needs_marker(id, rule)).map(|rule| rule.position).collect();
        let markers: Vec<_> =
            (0..=length).map(|position| positions.contains(&position).then(|| self.fresh())).collect();

        let with_markers = |name: &dyn Fn(usize) -> String| -> Vec<String> {
            (0..=length).flat_map(|place| [name(place)].into_iter().chain(markers[place].clone())).collect()
        };
        let written = with_markers(&|place| self.spellings.of(symbols.at(id, place)).to_owned());
        let names = with_markers(&|place| symbols.grammar().name(symbols.at(id, place)).to_owned());
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let outside = |reference: Reference| {
            let place = reference.place + positions.range(..reference.place).count();
            format!("{}.{}", place_name(&names, place), symbols.attribute_name(id, reference))
        };
        // A marker's attribute is named for the one that it carries, and for that one's place.
        let carried = |reference: Reference| format!("{}_{}", symbols.attribute_name(id, reference), reference.place);

        let right = if length == 0 { "ε".to_owned() } else { written[1..].join(" ") };
        self.productions += &format!("{} -> {right}\n", written[0]);
        for group in rules.chunk_by(|a, b| a.position == b.position) {
            let Some(marker) = &markers[group[0].position] else {
                group.iter().for_each(|rule| {
                    self.productions +=
                        &format!("    {}\n", grammar.rewrite(rule, |reference| Some(outside(reference))))
                });
                continue;
            };
            let inside = |reference| format!("{marker}.{}", carried(reference));
            let results: BTreeSet<_> = group.iter().filter_map(Rule::defines).collect();
            let inputs: BTreeSet<_> =
                group.iter().flat_map(Rule::reads).filter(|read| !results.contains(read)).collect();
            self.declarations += &declaration(Direction::Inherited, marker, inputs.iter().copied().map(carried));
            self.declarations += &declaration(Direction::Synthesized, marker, results.iter().copied().map(carried));
            inputs
                .iter()
                .for_each(|&input| self.productions += &format!("    {} = {}\n", inside(input), outside(input)));
            results
                .iter()
                .for_each(|&result| self.productions += &format!("    {} = {}\n", outside(result), inside(result)));
            self.markers += &format!("{marker} -> ε\n");
            group.iter().for_each(|rule| {
                self.markers += &format!("    {}\n", grammar.rewrite(rule, |reference| Some(inside(reference))))
            });
        }
    }
}
