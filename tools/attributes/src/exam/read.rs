//! Makes a [`Scheme`] of a text, and works out which of its attributes are inherited.

use std::collections::{BTreeMap, BTreeSet};

use ppjc_workbench::Message;

use super::expression::{find_all, printed_variables, variables};
use super::lines::{self, Block, split_rules};
use super::scheme::{Assignment, Item, Kind, Meaning, Production, Scheme};
use super::symbols::{Reader, place_the_rest};
use crate::model::Direction;

/// A production may have so many symbols, and so many variables.
const MAX_PARTS: usize = 200;

fn rules_of(block: &Block) -> Result<(Vec<Assignment>, Vec<String>), Message> {
    let error = |part: String| format!("expected a rule such as `v ← p + q`, or a condition, and not `{part}`");
    split_rules(&block.rules).map_err(|part| Message::new(block.span.clone(), error(part)))
}

fn named_in(assignments: &[Assignment], checks: &[String]) -> BTreeSet<String> {
    let of_rules = assignments.iter().flat_map(|rule| variables(&rule.expression).chain([&*rule.target]));
    of_rules.chain(checks.iter().flat_map(|check| variables(check))).map(str::to_owned).collect()
}

impl Scheme {
    pub fn read(text: &str) -> Result<Scheme, Message> {
        let lines = lines::read(text);
        let (mut arities, mut lefts) = (BTreeMap::new(), Vec::<Item>::new());
        for block in &lines.productions {
            let reader = Reader { rest: &block.left, arities: &BTreeMap::new(), variables: &BTreeSet::new() };
            let left = if block.left.is_empty() { lefts.last().cloned() } else { reader.left() };
            let left =
                left.ok_or_else(|| Message::new(block.span.clone(), "expected a left side such as `<A>_p` or `A↑p`"))?;
            arities
                .entry(left.name.clone())
                .and_modify(|most| *most = left.variables.len().max(*most))
                .or_insert(left.variables.len());
            lefts.push(left);
        }
        let mut scheme =
            Scheme { given: rules_of(&lines.preamble)?.0, declarations: lines.declarations, ..Scheme::default() };
        for (block, left) in lines.productions.iter().zip(lefts) {
            scheme.productions.push(production(block, left, &arities)?);
        }
        for block in &lines.meanings {
            let (assignments, _) = rules_of(block)?;
            let item = Reader { rest: &block.left, arities: &arities, variables: &named_in(&assignments, &[]) }.next();
            scheme.meanings.extend(item.map(|item| (item.name, Meaning { parameters: item.variables, assignments })));
        }
        scheme.find_directions(&arities).map(|()| scheme)
    }

    /// An attribute that a rule sets on a left side is synthesized, and one that it sets on a right side is inherited. Of
    /// the others, one is inherited if it is read on a left side, or if an earlier symbol brings its variable.
    fn find_directions(&mut self, arities: &BTreeMap<String, usize>) -> Result<(), Message> {
        let (mut known, mut given) = (BTreeMap::new(), BTreeSet::new());
        for production in &self.productions {
            let named = named_in(&production.assignments, &production.checks);
            for (field, variable) in
                Scheme::fields(production).filter(|it| production.items[it.0.item].kind == Kind::Nonterminal)
            {
                let item = &production.items[field.item];
                let by_rule = production
                    .rule_for(variable)
                    .map(|_| if field.item == 0 { Direction::Synthesized } else { Direction::Inherited });
                for direction in item.arrows.get(field.attribute).copied().into_iter().chain(by_rule) {
                    if *known.entry((&item.name, field.attribute)).or_insert(direction) != direction {
                        let text = format!(
                            "`{variable}` of {} cannot be both synthesized and inherited: a rule sets the first kind on a left side, and the second on a right side",
                            item.name
                        );
                        return Err(Message::new(production.span.clone(), text));
                    }
                }
                let brings_it =
                    |earlier: &Item| earlier.kind != Kind::Action && earlier.variables.iter().any(|it| it == variable);
                let is_given = match field.item {
                    0 => named.contains(variable),
                    place => production.items[1..place].iter().any(brings_it),
                };
                given.extend(is_given.then_some((&item.name, field.attribute)));
            }
        }
        let direction = |key: (&String, usize)| {
            known.get(&key).copied().unwrap_or(if given.contains(&key) {
                Direction::Inherited
            } else {
                Direction::Synthesized
            })
        };
        self.directions = arities
            .iter()
            .map(|(name, &count)| (name.clone(), (0..count).map(|index| direction((name, index))).collect()))
            .collect();
        Ok(())
    }
}

fn production(block: &Block, left: Item, arities: &BTreeMap<String, usize>) -> Result<Production, Message> {
    let error = |text: String| Err(Message::new(block.span.clone(), text));
    let (mut assignments, checks) = rules_of(block)?;
    let mut named = named_in(&assignments, &checks);
    named.extend(printed_variables(&format!("{} {}", block.left, block.right)).map(str::to_owned));
    let mut reader = Reader { rest: &block.right, arities, variables: &named };
    let mut items: Vec<Item> =
        [left].into_iter().chain(std::iter::from_fn(|| reader.next())).take(MAX_PARTS + 1).collect();
    if items.len().max(named.len()).max(items.iter().map(|item| item.variables.len()).sum()) > MAX_PARTS {
        return error(format!("a production may have at most {MAX_PARTS} symbols, and as many variables"));
    } else if items.iter().any(|item| item.name == "|")
        || find_all(&block.rules.replace("||", ""), "|").next().is_some()
    {
        return error("each alternative needs a line of its own, with its rules".to_owned());
    } else if let Some(item) =
        items.iter().find(|item| item.kind == Kind::Nonterminal && item.variables.len() != arities[&item.name])
    {
        return error(format!(
            "{} has {} variables here, and {} on a left side",
            item.name,
            item.variables.len(),
            arities[&item.name]
        ));
    } else if let Some((_, twice)) =
        assignments.iter().enumerate().find(|(at, rule)| assignments[..*at].iter().any(|it| it.target == rule.target))
    {
        return error(format!("`{}` has two rules", twice.target));
    }
    // A number in a variable's place, as in `A↓0`, is a variable with a rule that gives it that number.
    let constants = items[1..].iter_mut().flat_map(|item| &mut item.variables).filter(|it| it.parse::<u64>().is_ok());
    for (constant, index) in constants.zip(1..) {
        let target = format!("const{index}");
        assignments.push(Assignment { expression: std::mem::replace(constant, target.clone()), target });
    }
    let is_compact = block.right.match_indices('<').any(|(at, _)| block.right[..at].ends_with(char::is_alphanumeric));
    let items = place_the_rest(items, &named, |name| assignments.iter().any(|rule| rule.target == name), is_compact);
    Ok(Production { items, assignments, checks, span: block.span.clone() })
}
