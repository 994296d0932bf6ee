//! Text whose lines are linked to those of the source, so that a viewer can show what each line has become.

use std::fmt;

use crate::Line;

#[derive(Clone, Debug, Default)]
pub struct LinkedText {
    pub text: String,
    /// For each line of the text, the source line that it comes from.
    pub origins: Vec<Option<Line>>,
}

impl LinkedText {
    /// Adds one line.
    pub fn push(&mut self, origin: Option<Line>, line: impl fmt::Display) {
        _ = fmt::Write::write_fmt(&mut self.text, format_args!("{line}\n"));
        self.origins.push(origin);
    }
}
