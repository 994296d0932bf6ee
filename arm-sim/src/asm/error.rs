//! An error or a warning as other crates see it. They get its place and its text, and its kind stays inside, so that
//! new kinds can be added.

use std::ops::Range;

use super::problem::{Flaw, Problem};

/// Why a program has no image, or a warning about one that has.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
#[non_exhaustive]
pub struct AsmError {
    /// Counted from 1.
    pub line: u32,
    /// Byte offsets into the whole source.
    pub span: Range<usize>,
    problem: Problem,
}

impl AsmError {
    pub(super) fn new(line: u32, Flaw { span, problem }: Flaw) -> AsmError {
        AsmError { line, span, problem }
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> String {
        self.problem.to_string()
    }

    /// What to write instead.
    pub fn help(&self) -> Option<String> {
        self.problem.help()
    }

    /// Whether the program may well be right, but uses something that is not built here.
    pub fn is_unsupported(&self) -> bool {
        self.problem.is_unsupported()
    }
}
