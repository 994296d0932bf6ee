//! The exams' exercises that are about no grammar.

mod bootstrap;
mod solution;
mod types;
mod unify;

pub use bootstrap::{Translator, bootstrap};
pub use solution::Solution;
pub use types::{Type, Types};
pub use unify::unify;
