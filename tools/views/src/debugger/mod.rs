//! A debugger that takes a [`Command`] and gives a [`Reply`]. Reading the commands is left to a front end.

mod command;
mod expression;
mod journey;
mod mistakes;
mod places;
mod reader;
mod reply;
mod session;
mod stops;
mod travel;
mod views;

pub use command::{Command, CommandError, Stride};
pub use reply::{Call, ListedLine, MemoryWord, Position, Printed, Reason, Reply};
pub use session::Debugger;
pub use stops::{StopId, StopInfo};

pub use crate::outcome::Ending;
