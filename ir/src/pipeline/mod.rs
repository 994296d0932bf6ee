//! Runs passes. Each back end describes its processor as a [`Target`], and lists its steps in one [`Pipeline`].
//!
//! | File | Job |
//! | --- | --- |
//! | `target` | what the passes may know of a processor |
//! | `context` | what a pass may ask for, and the analyses that are kept for it |
//! | `pass` | passes, and the steps of a table |
//! | `run` | the one loop that runs steps on SSA form, verifies, and tells an observer |
//! | `stages` | the whole way, from the stack IR to machine code |
//! | `observer` | what is shown to whoever watches |

mod context;
mod cores;
mod observer;
mod pass;
mod run;
mod stages;
mod target;

pub use context::{Context, Folding};
pub use cores::is_worth_threads;
pub use observer::{Code, Event, Observer};
pub use pass::{Change, Pass, StackPass, Step, When};
pub use run::{BrokenCode, Settings, run_steps};
pub use stages::{Optimised, Pipeline, to_ssa};
pub use target::{Addressing, Costs, Target};
