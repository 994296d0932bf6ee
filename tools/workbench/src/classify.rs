//! Tests which classes a grammar belongs to, such as LL(1) or LALR(1).

use ppjc_grammar::{Grammar, Symbol};
use ppjc_render::Report;
use serde_json::json;

use crate::methods::objection;
use crate::{Error, Method};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    pub class: &'static str,
    /// Whether the grammar is in the class, or `None` if a limit ended the test.
    pub holds: Option<bool>,
    /// The reason for the verdict, which may be empty.
    pub reason: String,
}

impl Verdict {
    /// Makes a verdict on a class that another crate tests.
    pub fn new(class: &'static str, holds: Option<bool>, reason: String) -> Verdict {
        Verdict { class, holds, reason }
    }

    /// The grammar is in the class unless there is an objection.
    pub fn unless(class: &'static str, objection: Option<String>) -> Verdict {
        Verdict { class, holds: Some(objection.is_none()), reason: objection.unwrap_or_default() }
    }
}

/// Tests the grammar for each class. A conflict counts even if declared precedence resolves it: the declarations only
/// choose among trees, and the grammar still has them all.
pub fn classify(grammar: &Grammar) -> Vec<Verdict> {
    let by_method = |class, method| match objection(grammar, method) {
        Ok(objection) => Verdict::unless(class, objection),
        Err(Error::Inapplicable { reason, .. }) => Verdict::unless(class, Some(reason)),
        Err(limit) => Verdict::new(class, None, limit.to_string()),
    };
    // S and Q are the LL(1) grammars of a certain shape.
    let ll1 = by_method("LL(1)", Method::Ll1);
    let by_shape = |class, allows_empty: bool| {
        let misfit = grammar.productions().find_map(|(id, production)| match production.right.first() {
            None if !allows_empty => Some(format!("{} is empty", grammar.show(id, None))),
            Some(Symbol::Nonterminal(_)) => Some(format!("{} begins with a nonterminal", grammar.show(id, None))),
            _ => None,
        });
        misfit.map_or(Verdict { class, ..ll1.clone() }, |reason| Verdict::unless(class, Some(reason)))
    };
    vec![
        by_shape("S", false),
        by_shape("Q", true),
        ll1,
        by_method("LR(0)", Method::Lr0),
        by_method("SLR(1)", Method::Slr),
        by_method("LALR(1)", Method::Lalr),
        by_method("LR(1)", Method::Lr1),
        by_method("shift-identify", Method::ShiftIdentify),
        by_method("operator-precedence", Method::Precedence),
    ]
}

/// Writes one line for each verdict: `CLASS: yes`, or `CLASS: no (reason)`.
pub fn classes_report(verdicts: &[Verdict]) -> crate::Report {
    let line = |Verdict { class, holds, reason }: &Verdict| {
        let answer = holds.map_or("unknown", |holds| if holds { "yes" } else { "no" });
        if reason.is_empty() { format!("{class}: {answer}") } else { format!("{class}: {answer} ({reason})") }
    };
    let objects = verdicts
        .iter()
        .map(|verdict| json!({ "class": verdict.class, "holds": verdict.holds, "reason": verdict.reason }));
    Report::default().passage("classes", "", verdicts.iter().map(line).collect(), objects.collect()).into()
}
