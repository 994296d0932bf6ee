//! Analyses find facts about a function or a program, and change nothing. Each kind of fact is in one file. A pass gets
//! them from its [`Context`](crate::pipeline::Context), which drops them whenever the code changes.
//!
//! | File | Finds |
//! | --- | --- |
//! | `cfg`, `dominators` | the order of the blocks, their predecessors, and which blocks dominate which |
//! | `loops` | the natural loops, and how they nest |
//! | `liveness` | the values that the program needs |
//! | `range`, `ranges` | an interval for each value |
//! | `inequalities` | that one value is below another, where their intervals do not show it |
//! | `bits` | the low bits of a value that are needed, and those that are known to be 0 |
//! | `linear`, `induction`, `trip_count` | the induction variables of a loop, and how often it runs |
//! | `recurrence` | the variables of a loop that are polynomials in the number of the iteration |
//! | `termination` | whether a loop must end |
//! | `alias`, `dependence` | whether two accesses can touch the same memory, at once or in different iterations |
//! | `escape` | the variables in memory that only their own name leads to |
//! | `call_graph`, `call_sites` | who calls whom, from where, and whether often |
//! | `footprint`, `effects` | what a call may read and write, and whether it returns |
//! | `call_free` | the stretches of a function that have no call in them |

pub mod alias;
pub mod bits;
mod call_free;
mod call_graph;
mod call_sites;
mod cfg;
mod dependence;
mod dominators;
mod effects;
mod escape;
mod footprint;
mod induction;
mod inequalities;
mod linear;
mod liveness;
mod loops;
mod range;
mod ranges;
mod recurrence;
mod straight_code;
mod termination;
mod trip_count;

pub use call_free::{Stretch, call_free_stretches};
pub use call_graph::CallGraph;
pub use call_sites::{CallSite, CallSites, hot_functions};
pub use cfg::Cfg;
pub use dependence::{Dependence, LoopAccess, Subscript};
pub use dominators::Dominators;
pub use effects::{CallEffects, Effects};
pub use escape::Escapes;
pub use footprint::Footprint;
pub use induction::{Counter, Induction};
pub use inequalities::Inequalities;
pub use linear::{Linear, Term};
pub use liveness::Liveness;
pub use loops::{Loop, Loops};
pub use range::Range;
pub use ranges::{Position, Ranges};
pub(crate) use recurrence::Recurrence;
pub(crate) use straight_code::straight_functions;
pub(crate) use termination::endless_loops;
pub use termination::must_end;
pub use trip_count::TripCount;
