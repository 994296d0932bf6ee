//! Runs someone's solution to a lab on a test case, as the course's grader does. `ppjc test` and `ppjc fuzz` share it.

mod case;
mod grade;
mod scratch;

pub use case::{Case, CaseFiles, Lab, find_cases};
pub use grade::{Commands, Flaw, Grade, Solution, compare_output, run_assembly};
pub use scratch::{End, Finished, Sandbox, Scratch};
