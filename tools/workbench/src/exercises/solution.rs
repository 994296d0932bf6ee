//! The answer to an exercise.

pub struct Solution {
    pub report: crate::Report,
    /// Whether what was asked for can be done.
    pub is_possible: bool,
}
