//! The lexical analyser of the exams: rules with left and right contexts, and the simulator's four variables.
//!
//! ```text
//! text ─ line (actions, pattern) ─ rules ─ simulate
//! ```

mod actions;
mod doubts;
mod drawing;
mod line;
mod pattern;
mod rules;
mod simulate;
mod units;

pub use drawing::Drawing;
pub use pattern::{Remark, read as read_pattern};
pub use rules::Rules;
pub use simulate::{Detail, Scan};
