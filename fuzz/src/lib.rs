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

mod blame;
mod campaign;
mod dice;
mod engines;
mod feature;
mod finding;
mod fresh;
mod generate;
mod judge;
mod lexers;
mod names;
mod options;
mod parsers;
mod pj;
mod reference;
mod short;
mod shrink;
mod specimen;
mod strategy;

#[doc(hidden)]
pub use campaign::{Campaign, Subject, Tally};
pub use engines::has_gcc;
pub use feature::Feature;
pub use finding::{Finding, Verdict, check_seed};
#[doc(hidden)]
pub use fresh::{Fresh, fresh_cases};
pub use judge::{Judge, find_flaw};
pub use options::Profile;
pub use reference::test_case;
pub use specimen::Need;
pub use strategy::{ProgramTree, Programs};
