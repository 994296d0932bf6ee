//! The lexical analyser of the exams: rules with left and right contexts, and the simulator's four variables.

mod rules;
mod simulate;

pub use rules::Rules;
pub use simulate::Scan;
