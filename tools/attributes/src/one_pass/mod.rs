//! Evaluation during the parse, with no tree: the values live on the parser's stack.

mod bottom_up;
mod pass;
mod top_down;

use pass::Pass;
use ppjc_render::{Report, Steps};
use ppjc_workbench::{Error, Method};

use crate::{AttributeGrammar, Failure, Results, pushdown};

/// The steps of a pass, as far as it got.
pub struct OnePass {
    steps: Steps,
    outcome: Result<Results, Failure>,
}

impl OnePass {
    pub fn outcome(&self) -> Result<&Results, &Failure> {
        self.outcome.as_ref()
    }

    pub fn report(&self) -> ppjc_workbench::Report {
        self.outcome.iter().fold(self.steps.add_to(Report::default()), |report, results| results.add_to(report)).into()
    }
}

impl AttributeGrammar {
    /// Parses and evaluates `input` in one pass. The method is `ll1` or `pushdown` for an L-attributed grammar, or an
    /// LR method for one whose inherited attributes are only copied, as they are after
    /// [`AttributeGrammar::with_markers`].
    pub fn one_pass(&self, method: Method, input: &str) -> Result<OnePass, Failure> {
        let objection = match (method, method.items()) {
            (Method::Ll1 | Method::Pushdown, _) => self.not_for_ll1()?,
            (_, Some(_)) => self.not_for_lr(),
            _ => Some("attributes are evaluated by `ll1`, `pushdown` and the LR methods".to_owned()),
        };
        if let Some(reason) = objection {
            return Err(Error::Inapplicable { method, reason }.into());
        }
        let mut pass = Pass::new(self, self.tokens(input)?);
        let root = match (method, method.items()) {
            (Method::Pushdown, _) => pushdown::run(self, &pass.tokens, &mut pass.steps, &mut pass.output),
            (_, None) => pass.top_down().map(|root| root.values),
            (_, Some(items)) => pass.bottom_up(method, items).map(|root| root.values),
        };
        match root {
            Err(limit @ Failure::Unanswerable(_)) => Err(limit),
            root => {
                let outcome = root.map(|values| Results::new(self, pass.output, values.into_iter()));
                Ok(OnePass { steps: pass.steps, outcome })
            }
        }
    }
}
