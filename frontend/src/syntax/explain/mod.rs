//! Says what is wrong where the parser has stopped, and what to write instead.
//!
//! A message has edits only where they keep what the program meant in C. Anything less sure is left to its help.

mod declarators;
mod keywords;
mod numbers;
mod operators;
mod other_languages;
mod placement;
mod slips;

pub use keywords::{missing_library, near_keyword};
pub use slips::explain as explain_slip;

use super::stop::{Explanation, Stop};

/// Explains an error in code that would be valid in C or in another language.
pub fn explain_habit(stop: &Stop) -> Option<Explanation> {
    let habits = [
        keywords::foreign,
        numbers::explain,
        other_languages::explain,
        keywords::misspelt,
        declarators::explain,
        operators::explain,
        placement::explain,
    ];
    habits.into_iter().find_map(|explain| explain(stop))
}
