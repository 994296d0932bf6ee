//! The course's pushdown automaton for an L-attributed grammar.
//!
//! Each symbol on the stack has a field for each attribute. One that waits for a value gets it written in. One that
//! will have a value holds pointers to the fields that wait for it. So a rule that only copies is never run: it decides
//! where the pointers go. Every other rule is an action symbol, with fields of its own.

mod layout;
mod run;
mod table;

pub use run::run;
