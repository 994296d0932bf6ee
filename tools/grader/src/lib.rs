//! Runs someone's solution to a lab on a test case, as the course's grader does. `ppjc test` and `ppjc fuzz` share it.
//!
//! ```text
//! a folder of cases ─ search ─ Case ──────────────────────┐
//! a folder or a zip ─ submission ─ recipe ─ Solution ─ grade ─ Grade
//! ```

mod analysers;
mod archive;
mod build;
mod case;
mod compare;
mod echo;
mod entry;
mod files;
mod flaw;
mod grade;
mod machine;
mod process;
mod python;
mod recipe;
mod scratch;
mod search;
mod simulate;
mod sources;
mod submission;
mod target;
mod task;
mod unwrap;
mod words;

pub use case::{Case, CaseFiles};
pub use compare::compare_output;
pub use flaw::{Flaw, Grade};
pub use grade::{Commands, Solution};
pub use scratch::{End, Finished, Sandbox, Scratch};
pub use search::find_cases;
pub use simulate::run_assembly;
pub use target::Target;
pub use task::Lab;
#[doc(hidden)]
pub use {
    analysers::Analysers,
    archive::{ArchiveError, is_archive, unpack},
    flaw::{Assembly, Evidence},
    machine::is_machines_fault,
    process::quoted,
    recipe::{Recipe, RecipeError},
    search::{LeftOut, Search, search},
    simulate::run_on,
    submission::{Choice, Overrides, Prepared, Submission, SubmissionError},
    task::{Series, Task},
};
