//! The table of a pushdown machine at work: its stack, its input and its action, step by step.

use crate::report::{Cell, Report};

pub const MAX_STEPS: usize = 200_000;

/// How many symbols of a stack, an input or a sentential form the row with this index shows. That keeps a trace linear
/// in its word, and a very long one small.
pub fn window(row: usize) -> usize {
    if row < 2_000 { 60 } else { 6 }
}

/// The last symbols of a stack, or of what is behind a place.
pub fn clip_start<T>(all: &[T], shown: usize, show: impl Fn(&T) -> String) -> Vec<String> {
    let hidden = all.len().saturating_sub(shown);
    (hidden > 0).then(|| "…".to_owned()).into_iter().chain(all[hidden..].iter().map(show)).collect()
}

/// The first symbols of an input, or of what is ahead of a place.
pub fn clip_end(mut all: impl Iterator<Item = String>, shown: usize) -> Vec<String> {
    let mut kept: Vec<_> = all.by_ref().take(shown).collect();
    kept.extend(all.next().map(|_| "…".to_owned()));
    kept
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the table would have more than {limit} steps")]
#[non_exhaustive]
pub struct TooManySteps {
    pub limit: usize,
}

struct Step {
    stack: Cell,
    input: Cell,
    action: String,
}

/// The rows of a trace.
#[derive(Default)]
pub struct Steps(Vec<Step>);

impl Steps {
    /// The [`window`] of the next row.
    pub fn window(&self) -> usize {
        window(self.0.len())
    }

    /// Starts a row.
    pub fn begin(&mut self, stack: Vec<String>, input: impl Iterator<Item = String>) -> Result<(), TooManySteps> {
        if self.0.len() == MAX_STEPS {
            return Err(TooManySteps { limit: MAX_STEPS });
        }
        self.0.push(Step {
            stack: Cell::packed(&stack),
            input: Cell::packed(&clip_end(input, self.window())),
            action: String::new(),
        });
        Ok(())
    }

    /// Adds to the actions of the step that began last.
    pub fn did(&mut self, action: &str) {
        if let Some(step) = self.0.last_mut() {
            step.action.extend([if step.action.is_empty() { "" } else { "; " }, action]);
        }
    }

    /// Adds the table, under the key `steps`.
    pub fn add_to(&self, report: Report) -> Report {
        let rows =
            self.0.iter().zip(1usize..).map(|(step, number)| {
                [number.into(), step.stack.clone(), step.input.clone(), step.action.clone().into()]
            });
        report.records("steps", "", ["step", "stack", "input", "action"], rows)
    }
}
