//! Differential fuzzing: random ppjC programs must give the same result on every engine. `docs/fuzzing.md` has more.
//!
//! [`Programs`] is a proptest strategy that generates source text and shrinks it. A [`Judge`] looks for a flaw in
//! what something makes of a program, and [`check_seed`] puts the two together.
//!
//! ```
//! use ppjc_fuzz::{Judge, Profile, Programs, Verdict, check_seed};
//!
//! let verdict = check_seed(&Programs::new(Profile::Full), &Judge::Engines { with_gcc: false }, 1).unwrap();
//! assert!(matches!(verdict, Verdict::Agreed));
//! ```

mod engines;
mod generate;
mod judge;
mod options;
mod reference;
mod shrink;
mod strategy;

pub use engines::has_gcc;
pub use judge::{Finding, Judge, Verdict, check_seed, find_flaw};
pub use options::{Feature, Profile};
pub use reference::test_case;
pub use strategy::{ProgramTree, Programs};
