//! The views of a FRISC run, for `ppjc sim` and `ppjc --run`.

pub mod debugger;
pub mod listing;
pub mod mistakes;
pub mod profile;
pub mod program;
pub mod timeline;
pub mod trace;
