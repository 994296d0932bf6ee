//! Evaluates attributes during an LR parse. A reduction finds its right side's values on top of the stack, and leaves
//! its left side's values there.
//!
//! An inherited attribute is a copy of something lower on the stack. The items of a state say of what: so on entering
//! one, the parser notes the value for each nonterminal that may come next.

use ppjc_grammar::{Action, Automaton, Grammar, Item, Nonterminal, Parser, Symbol};
use ppjc_render::clip_start;
use ppjc_workbench::parts::BOTTOM;
use ppjc_workbench::{Error, Method};
use rustc_hash::FxHashMap;

use super::pass::{Field, Pass};
use crate::Failure;
use crate::reference::Reference;
use crate::value::Value;

/// The inherited values, by nonterminal and attribute. A value is `None` where the state's items disagree on it.
type Inherited = FxHashMap<(Nonterminal, usize), Option<Value>>;

impl Pass<'_> {
    pub fn bottom_up(&mut self, method: Method, items: ppjc_grammar::Method) -> Result<Field, Failure> {
        let grammar = self.grammar.grammar();
        let automaton = Automaton::new(grammar, items).map_err(Error::from)?;
        let (table, _) = automaton.table();
        // There is one of `inherited` for each state, and so one more than there are fields.
        let (mut parser, mut stack, mut inherited) = (Parser::new(&table), Vec::new(), Vec::new());
        loop {
            inherited.push(self.handed_down(&automaton.states()[parser.state().index()].items, &stack, &inherited));
            let shown = clip_start(&stack, self.steps.window(), |field| self.show(field));
            self.begin_step([vec![BOTTOM.to_owned()], shown].concat())?;
            match parser.step(self.lookahead()) {
                Action::Shift(_) => {
                    self.steps.did(&format!("shift {}", grammar.name(self.lookahead())));
                    stack.push(Field { token: Some(self.at), ..self.field(self.lookahead().into()) });
                    self.at += 1;
                }
                Action::Reduce(production) => {
                    self.steps.did(&format!("reduce {}", grammar.show(production, None)));
                    let (left, base) =
                        (self.grammar.symbols.left(production), stack.len() - grammar.right(production).len());
                    inherited.truncate(base + 1);
                    let mut field = self.field(left.into());
                    field.token = stack.get(base).map_or(Some(self.at), |first| first.token);
                    for (attribute, value) in field.values.iter_mut().enumerate() {
                        *value = inherited[base].get(&(left, attribute)).cloned().flatten();
                    }
                    stack.insert(base, field);
                    // The right side's inherited attributes have had their values since before it was read.
                    let due = self.grammar.rules[production.index()]
                        .iter()
                        .filter(|rule| rule.defines().is_none_or(|defined| defined.place == 0));
                    due.into_iter().try_for_each(|rule| self.run(rule, &mut stack[base..]))?;
                    stack.truncate(base + 1);
                }
                Action::Accept => {
                    self.steps.did("accept");
                    return Ok(stack.swap_remove(0));
                }
                Action::Error => {
                    self.steps.did("reject");
                    return Err(self.tokens.rejection(grammar, method, self.at));
                }
            }
        }
    }

    /// The values that the nonterminals after the dots of `items` inherit. `lower` has the same for the states under
    /// this one.
    fn handed_down(&self, items: &[Item], stack: &[Field], lower: &[Inherited]) -> Inherited {
        let given = self.grammar.given_values().into_iter().enumerate().filter(|_| stack.is_empty());
        let mut found: Inherited =
            given.filter_map(|(attribute, value)| Some(((Grammar::START, attribute), Some(value?)))).collect();
        loop {
            let mut has_changed = false;
            for item in items {
                let (Some(Symbol::Nonterminal(next)), Some(rules)) =
                    (item.next(self.grammar.grammar()), self.grammar.rules.get(item.production.index()))
                else {
                    continue;
                };
                let (dot, left) = (item.dot as usize, self.grammar.symbols.left(item.production));
                for (defined, read) in rules
                    .iter()
                    .filter_map(|rule| rule.defines().zip(rule.copies()))
                    .filter(|(defined, _)| defined.place == dot + 1)
                {
                    let value = match read {
                        Reference { place: 0, attribute } => {
                            lower.get(stack.len() - dot).unwrap_or(&found).get(&(left, attribute)).cloned()
                        }
                        Reference { place, attribute } if place > dot => found.get(&(next, attribute)).cloned(),
                        Reference { place, .. } => {
                            Some(self.value(&stack[stack.len() - dot + place - 1], read).and_then(Result::ok))
                        }
                    };
                    let Some(value) = value else { continue };
                    let known = found.get(&(next, defined.attribute));
                    let merged = value.filter(|value| {
                        known.is_none_or(|known| known.as_ref().is_some_and(|known| known.is_same(value)))
                    });
                    has_changed |= known.is_none_or(|known| known.is_some() && merged.is_none());
                    found.insert((next, defined.attribute), merged);
                }
            }
            if !has_changed {
                return found;
            }
        }
    }
}
