//! The options of a table or a trace, other than its method.

use ppjc_grammar::Terminal;

use crate::outputs::Outputs;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// The notation of most textbooks: `s2`, `r1`, `acc`.
    #[default]
    Standard,
    /// The notation of the course's exams: `P2`, `R1`, `S2` for a goto, `Prihvati`.
    Course,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub notation: Notation,
    /// Whether a trace repairs its word where that has an error, and goes on.
    pub repairs: bool,
    pub outputs: Outputs,
    /// The terminals at which a trace goes on after an error.
    pub synchronising: Vec<Terminal>,
    /// Yacc's terminal `error`, if the grammar has productions with it.
    pub error: Option<Terminal>,
}
