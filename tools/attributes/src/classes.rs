//! Tests whether a grammar is S-attributed or L-attributed. These are the grammars that one pass can evaluate.

use ppjc_workbench::{Error, Method, Verdict, objection};

use crate::AttributeGrammar;
use crate::model::{Effect, Rule};

impl AttributeGrammar {
    /// Says whether the grammar is `S-attributed`, `L-attributed` and `circular`, each with the reason.
    pub fn classify(&self) -> Vec<Verdict> {
        let verdict = |class, objection: Option<String>, otherwise: &str| {
            Verdict::new(class, Some(objection.is_none()), objection.unwrap_or_else(|| otherwise.to_owned()))
        };
        vec![
            verdict("S-attributed", self.not_s_attributed(), "every attribute is synthesized"),
            verdict("L-attributed", self.not_l_attributed(), "every rule reads only from above and from its left"),
            self.circularity(),
        ]
    }

    pub(crate) fn not_s_attributed(&self) -> Option<String> {
        let early = self.grammar().productions().find_map(|(id, production)| {
            self.rules[id.index()].iter().find_map(|rule| match rule.effect {
                _ if rule.position == production.right.len() => None,
                Effect::Define(_) => Some(format!("{} defines an inherited attribute", self.quote(&rule.span))),
                Effect::Print => Some(format!("{} comes before its production ends", self.quote(&rule.span))),
                Effect::Check(_) => None,
            })
        });
        let given = || Some(format!("{} gives an inherited attribute", self.quote(&self.given.first()?.span)));
        early.or_else(given).or_else(|| self.not_l_attributed())
    }

    pub(crate) fn not_for_ll1(&self) -> Result<Option<String>, Error> {
        if let Some(reason) = self.not_l_attributed() {
            return Ok(Some(format!("the grammar is not L-attributed: {reason}")));
        }
        Ok(objection(self.grammar(), Method::Ll1)?.map(|reason| format!("the grammar is not LL(1): {reason}")))
    }

    /// Why an LR parser cannot evaluate the grammar, if it cannot. It acts only when it reduces, so before that a rule
    /// may only copy what is on its stack.
    pub(crate) fn not_for_lr(&self) -> Option<String> {
        let early = self.grammar().productions().find_map(|(id, production)| {
            let is_early =
                |rule: &&Rule| rule.position < production.right.len() && !matches!(rule.effect, Effect::Check(_));
            self.rules[id.index()].iter().filter(is_early).find(|rule| rule.copies().is_none())
        });
        let advice =
            "so the grammar is not S-attributed; `transform --markers` moves such rules to where a parser can run them";
        let not_l = self
            .not_l_attributed()
            .map(|reason| format!("the grammar is not S-attributed, nor L-attributed: {reason}"));
        not_l.or(early.map(|rule| format!("{} comes before its production ends, {advice}", self.quote(&rule.span))))
    }

    pub(crate) fn not_l_attributed(&self) -> Option<String> {
        self.grammar().productions().find_map(|(id, _)| {
            let rules = &self.rules[id.index()];
            let too_early = rules.iter().find_map(|rule| {
                let read = rule.reads().find(|&read| self.symbols.known_at(id, read) > rule.position)?;
                Some(format!(
                    "{} needs {}, which is known only later",
                    self.quote(&rule.span),
                    self.symbols.show(id, read)
                ))
            });
            too_early.or_else(|| {
                let (_, rule) = rules.iter().enumerate().find(|(index, rule)| {
                    rule.reads().any(|read| rules[*index..].iter().any(|later| later.defines() == Some(read)))
                })?;
                Some(format!("{} waits on rules that depend on each other", self.quote(&rule.span)))
            })
        })
    }
}
