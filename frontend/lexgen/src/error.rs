//! The errors that a `.lan` definition can have, and the limits on its size.

use std::ops::Range;

/// Brackets and definitions may nest this deep, which bounds every recursion over an expression.
pub const MAX_DEPTH: u32 = 500;
/// The most nodes that all rules may have once their definitions are written out.
pub const MAX_SIZE: u64 = 1_000_000;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {problem}")]
#[non_exhaustive]
pub struct SpecError {
    pub line: u32,
    /// Byte offsets into the definition.
    pub span: Range<usize>,
    pub problem: Problem,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("the definition `{{{0}}}` is unknown: it must come before its first use")]
    UnknownDefinition(String),
    #[error("the state `{0}` is unknown: it is not on the `%X` line")]
    UnknownState(String),
    #[error("the token `{0}` is unknown: it is not on the `%L` line")]
    UnknownToken(String),
    #[error("unbalanced `{0}`: write `\\{0}` to match the character itself")]
    Unbalanced(char),
    #[error("`*` has nothing to repeat: write `\\*` to match the character itself")]
    NothingToRepeat,
    #[error("the expression ends in `\\`: write `\\\\` for a backslash, and `\\_` for a space")]
    DanglingEscape,
    #[error("the expression nests more than {MAX_DEPTH} deep")]
    TooDeep,
    #[error("with their definitions written out, the rules have more than {MAX_SIZE} parts")]
    TooLarge,
}
