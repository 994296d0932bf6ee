//! How a table or a trace is asked for, besides by its method.

use crate::outputs::Outputs;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// That of most textbooks: `s2`, `r1`, `acc`.
    #[default]
    Standard,
    /// That of the course's exams: `P2`, `R1`, `S2` for a goto, `Prihvati`.
    Course,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub notation: Notation,
    /// A trace changes its word where that has an error, and goes on.
    pub repairs: bool,
    pub outputs: Outputs,
}
