//! The semantic rules by name, and the error that breaks one.

use crate::Diagnostic;

/// The semantic rules, in the order of the manual's section 4.4.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Rule {
    Undeclared,
    BadNumber,
    BadCharacter,
    BadString,
    IndexOfNonArray,
    IndexNotANumber,
    BadCall,
    StepOfNonVariable,
    OperandNotANumber,
    BadCast,
    ConstVoid,
    AssignmentToNonVariable,
    AssignmentType,
    ConditionNotANumber,
    JumpOutsideLoop,
    ReturnWithoutValue,
    ReturnType,
    ConstResult,
    Redefinition,
    ConflictingDefinition,
    DuplicateParameter,
    VoidParameter,
    ConstWithoutInitializer,
    BadInitializer,
    VoidVariable,
    Redeclaration,
    ArrayLength,
    ConflictingDeclaration,
    NoMain,
    UndefinedFunction,
    /// A limit of ppjc's, not a rule of the manual.
    TooDeep,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{diagnostic}")]
#[non_exhaustive]
pub struct SemanticError {
    pub rule: Rule,
    /// What lab 3 prints: the production with its tokens, or `main`, or `funkcija`.
    pub lab_output: String,
    pub diagnostic: Diagnostic,
}

/// The label of an error that another right checker need not report.
pub(super) const IN_DOUBT: &str = "the manual can also be read to allow this";

impl SemanticError {
    /// Whether the manual can be read two ways here, so that no test may demand this error.
    #[doc(hidden)]
    pub fn is_in_doubt(&self) -> bool {
        self.diagnostic.label.as_deref() == Some(IN_DOUBT)
    }
}
