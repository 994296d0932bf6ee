//! `transform`: the transformations that are asked for, one after another, and the search for an LL(1) grammar.

use ppjc_grammar::{Grammar, ProductionId, Sets, Symbol, Terminal};
use ppjc_render::Report;
use serde_json::json;

use crate::error::Error;
use crate::machine::Machine;
use crate::method::Method;
use crate::methods::{Ll1, objection};
use crate::names::names;
use crate::notation::write_translation;
use crate::outputs::{Outputs, input_grammar};
use crate::transform::{left_corners, left_factor, remove_empty, remove_left_recursion, substitute};

/// A limit on substitutions. Not every language has an LL(1) grammar, so substituting might never end.
const MAX_SUBSTITUTIONS: usize = 30;
/// Substituting also stops once the grammar has grown by more productions than this.
const MAX_GROWTH: usize = 200;

/// The transformations that are asked for. They are done in the order of these fields.
#[derive(Clone, Copy, Debug, Default)]
pub struct Transformations {
    pub epsilon: bool,
    pub left_recursion: bool,
    pub left_factor: bool,
    pub ll1: bool,
}

/// The grammar after each step. Its output symbols are terminals, from `first_output` on.
pub struct Rewriting {
    steps: Vec<Step>,
    first_output: Terminal,
    /// If `ll1` was asked for: why the last grammar is still not LL(1), if it is not.
    verdict: Option<Option<String>>,
}

struct Step {
    title: String,
    grammar: Grammar,
}

impl Rewriting {
    pub fn new(grammar: &Grammar, outputs: &Outputs, wanted: Transformations) -> Result<Rewriting, Error> {
        let given = Step { title: String::new(), grammar: outputs.as_terminals(grammar) };
        let mut this = Rewriting { steps: vec![given], first_output: grammar.end(), verdict: None };
        if wanted.epsilon {
            this.apply("remove ε", remove_empty)?;
        }
        if wanted.left_recursion || wanted.ll1 {
            this.apply("remove left recursion", remove_left_recursion)?;
        }
        if wanted.left_factor || wanted.ll1 {
            this.apply("factor out common prefixes", left_factor)?;
        }
        if wanted.ll1 {
            this.substitute_until_ll1()?;
            this.verdict = Some(objection(&this.input_grammar(), Method::Ll1)?);
        }
        Ok(this)
    }

    pub fn grammar(&self) -> &Grammar {
        &self.steps[self.steps.len() - 1].grammar
    }

    fn input_grammar(&self) -> Grammar {
        input_grammar(self.grammar(), self.first_output)
    }

    /// Applies a transformation, and records it as a step if it has changed the grammar.
    fn apply(&mut self, title: &str, change: impl Fn(&Grammar) -> Result<Grammar, Error>) -> Result<(), Error> {
        let grammar = change(self.grammar())?;
        if self.write(&grammar) != self.write(self.grammar()) {
            self.steps.push(Step { title: title.to_owned(), grammar });
        } else if let Some(last) = self.steps.last_mut() {
            last.grammar = grammar;
        }
        Ok(())
    }

    /// Substitutes until the grammar is LL(1). If it never is, the steps are kept as far as the grammar with the fewest
    /// conflicts.
    fn substitute_until_ll1(&mut self) -> Result<(), Error> {
        let conflicts = |this: &Rewriting| Ll1::new(&this.input_grammar()).conflicts().len();
        let (mut best, most_productions) =
            ((conflicts(self), self.steps.len()), self.grammar().productions().len() + MAX_GROWTH);
        for _ in 0..MAX_SUBSTITUTIONS {
            let Some((production, place)) =
                culprit(&self.input_grammar()).filter(|_| self.grammar().productions().len() < most_productions)
            else {
                break;
            };
            let grammar = self.grammar();
            let is_input = |(_, symbol): &(usize, &Symbol)| match symbol {
                Symbol::Terminal(terminal) => *terminal < self.first_output,
                Symbol::Nonterminal(_) => true,
            };
            let Some((place, &symbol)) = grammar.right(production).iter().enumerate().filter(is_input).nth(place)
            else {
                break;
            };
            let title = format!("substitute {} in {}", grammar.name(symbol), grammar.show(production, None));
            self.apply(&title, |grammar| substitute(grammar, production, place))?;
            self.apply("factor out common prefixes", left_factor)?;
            best = best.min((conflicts(self), self.steps.len()));
        }
        self.steps.truncate(best.1);
        Ok(())
    }

    fn write(&self, grammar: &Grammar) -> String {
        write_translation(grammar, self.first_output)
    }

    /// Reports the steps. The report's text reads back as the last grammar, since all else is in comments.
    pub fn report(&self) -> crate::Report {
        let (grammar, mut report) = (self.grammar(), Report::default());
        let text = self.write(grammar);
        if self.verdict.is_some() {
            let (mut lines, mut objects) = (Vec::new(), Vec::new());
            for (number, [before, step]) in (1..).zip(self.steps.array_windows()) {
                let (old, new) = (self.write(&before.grammar), self.write(&step.grammar));
                lines.push(format!("# {number}. {}", step.title));
                lines.extend(
                    new.lines()
                        .filter(|line| !old.lines().any(|kept| kept == *line))
                        .map(|line| format!("#      {line}")),
                );
                objects.push(json!({ "step": step.title, "grammar": new }));
            }
            report = report.passage("steps", "", lines, objects.into());
        }
        let productions = grammar.productions().map(|(_, production)| {
            json!({ "left": grammar.name(production.left), "right": names(grammar, production.right.iter().copied()) })
        });
        report = report.passage("grammar", "", text.lines().map(str::to_owned).collect(), json!(text));
        report = report.passage("productions", "", Vec::new(), productions.collect());
        if let Some(objection) = &self.verdict {
            let line = objection.as_ref().map_or("# LL(1): yes".to_owned(), |reason| format!("# LL(1): no ({reason})"));
            report =
                report.passage("ll1", "", vec![line], json!({ "holds": objection.is_none(), "reason": objection }));
        }
        report.into()
    }
}

/// Finds a nonterminal to substitute, because it hides the cause of a conflict. Returns a production and a place in it.
fn culprit(grammar: &Grammar) -> Option<(ProductionId, usize)> {
    let (table, sets, corners) = (Ll1::new(grammar), Sets::new(grammar), left_corners(grammar));
    table.conflicts().into_iter().find_map(|conflict| {
        let (Symbol::Nonterminal(left), terminal) = conflict.choice else { return None };
        let rivals = table.candidates(left, terminal);
        if rivals.iter().filter(|&&id| table.begins(grammar.right(id), terminal)).count() > 1 {
            // Given `A x` and `B y`, substitute the nonterminal that can begin with the other, so that a common prefix
            // may appear.
            let head = |id: ProductionId| {
                if let Some(&Symbol::Nonterminal(head)) = grammar.right(id).first() { Some((id, head)) } else { None }
            };
            let heads: Vec<_> = rivals.iter().filter_map(|&id| head(id)).collect();
            let is_inside_another = |inner| {
                heads.iter().any(|&(_, outer)| {
                    grammar.alternatives(outer).iter().any(|&id| corners(grammar.right(id)).contains(&inner))
                })
            };
            return heads.iter().find(|(_, head)| !is_inside_another(*head)).or(heads.first()).map(|&(id, _)| (id, 0));
        }
        // The terminal can also follow the nonterminal: bring the two into one right side, or else closer to that.
        let uses = || {
            grammar.productions().flat_map(|(id, production)| (0..production.right.len()).map(move |place| (id, place)))
        };
        let is_followed = |&(id, place): &(ProductionId, usize), symbol: Symbol| {
            grammar.right(id)[place] == symbol && sets.first_of(&grammar.right(id)[place + 1..]).0.contains(terminal)
        };
        let ends_with_it = |symbol: Symbol| {
            let Symbol::Nonterminal(outer) = symbol else { return false };
            grammar.alternatives(outer).iter().any(|&id| grammar.right(id).last() == Some(&left.into()))
        };
        uses().find(|place| is_followed(place, left.into())).or_else(|| {
            uses().find(|place| {
                ends_with_it(grammar.right(place.0)[place.1]) && is_followed(place, grammar.right(place.0)[place.1])
            })
        })
    })
}

impl Transformations {
    /// If none is asked for, left recursion is removed and common prefixes are factored out.
    pub fn or_usual(self) -> Transformations {
        let is_none = !(self.epsilon || self.left_recursion || self.left_factor || self.ll1);
        Transformations {
            left_recursion: self.left_recursion || is_none,
            left_factor: self.left_factor || is_none,
            ..self
        }
    }
}
