//! S-attributed and L-attributed: the grammars that one pass can evaluate.

use ppjc_workbench::Verdict;

use crate::AttributeGrammar;
use crate::model::Effect;

impl AttributeGrammar {
    /// `S-attributed`, `L-attributed` and `circular`, each with what decides it.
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
        early.or_else(|| self.not_l_attributed())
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
