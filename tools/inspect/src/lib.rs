//! The views of a FRISC run, as plain data. Each piece also has a `Display`, which is what the command prints.
//!
//! A [`Program`] is an image with the names and lines that its addresses have. [`run`] runs it to its end, showing what
//! the [`Options`] ask for. A [`debugger::Debugger`] takes commands instead, and can go backwards.
//!
//! ```
//! use frisc_sim::{Dialect, Machine};
//! use ppjc_driver::{File, compile};
//! use ppjc_inspect::debugger::{Debugger, Reply};
//! use ppjc_inspect::Program;
//!
//! let file = File::new("a.frisc", " MOVE 7, R6\n HALT\n");
//! let image = compile::assemble(&file, Dialect::Strict, Machine::FriscJs).unwrap().value;
//! let program = Program::written(&image, &file);
//! let mut debugger = Debugger::new(&program, None);
//! let reply = debugger.execute(&"step".parse().unwrap(), &|| false).unwrap();
//! assert!(matches!(reply.value, Reply::Stopped { position, .. } if position.address == 4));
//! assert_eq!(debugger.cpu().result(), 7);
//! ```

mod bad_index;
pub mod debugger;
mod dump;
mod ending;
mod listing;
mod mistakes;
mod profile;
mod program;
mod run;
mod timeline;
mod trace;
mod traceback;

pub use dump::{ChangedWord, Dump, Registers};
pub use ending::{Ended, Verdict};
pub use listing::{ListingRow, listing};
pub use mistakes::guesses;
pub use profile::{Cycles, Profile, ProfileRow};
pub use program::{CodePlace, Program, SourceLine};
pub use run::{Event, Options, View, run};
pub use trace::{Change, CycleRow, OutputRow, PauseRow, PlacedInstruction, TraceRow, flag_bits};
