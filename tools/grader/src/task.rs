//! The course's labs, and the names that it gives their programs.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lab {
    Lexer = 1,
    Parser,
    Semantics,
    CodeGeneration,
}

impl Lab {
    pub const ALL: [Lab; 4] = [Lab::Lexer, Lab::Parser, Lab::Semantics, Lab::CodeGeneration];
}

/// The course has two series of labs, each for its own language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Series {
    #[default]
    PpjC,
    Pj,
}

/// One lab of one series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Task {
    pub series: Series,
    pub lab: Lab,
}

impl Task {
    pub fn all() -> impl Iterator<Item = Task> {
        [Series::PpjC, Series::Pj].into_iter().flat_map(|series| Lab::ALL.map(|lab| Task { series, lab }))
    }

    /// The class or the Python file that the course's grader starts.
    pub fn entry(self) -> &'static str {
        match (self.series, self.lab) {
            (Series::PpjC, Lab::Lexer) => "GLA",
            (Series::PpjC, Lab::Parser) => "GSA",
            (Series::Pj, Lab::Lexer) => "LeksickiAnalizator",
            (Series::Pj, Lab::Parser) => "SintaksniAnalizator",
            (_, Lab::Semantics) => "SemantickiAnalizator",
            (Series::PpjC, Lab::CodeGeneration) => "GeneratorKoda",
            (Series::Pj, Lab::CodeGeneration) => "FRISCGenerator",
        }
    }

    /// The entry of the second program, for a lab whose first is a generator.
    pub fn analyser_entry(self) -> Option<&'static str> {
        match (self.series, self.lab) {
            (Series::PpjC, Lab::Lexer) => Some("LA"),
            (Series::PpjC, Lab::Parser) => Some("SA"),
            _ => None,
        }
    }
}

impl fmt::Display for Task {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}lab {}", if self.series == Series::Pj { "PJ's " } else { "" }, self.lab as u8)
    }
}
