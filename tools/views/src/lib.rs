//! The views of a run on a simulated processor, as plain data. Each piece also has a `Display`, which is what the
//! command prints.
//!
//! A [`Program`] is an image with the names and lines that its addresses have. [`run`] runs it to its end, showing what
//! the [`Options`] ask for. A [`debugger::Debugger`] takes commands instead, and can go backwards. All of that is
//! written once, over the trait [`Processor`]. The modules `frisc` and `arm` hold what is particular to each.
//!
//! ```
//! use ppjc_driver::{File, assembly};
//! use ppjc_views::Program;
//! use ppjc_views::debugger::{Debugger, Reply};
//!
//! let file = File::new("a.s", "MOV R6, #7\nSWI 0\n");
//! let image = assembly::for_arm(&file).unwrap().value;
//! let program = Program::for_arm(&image, &file);
//! let mut debugger = Debugger::new(&program, None);
//! let reply = debugger.execute(&"step".parse().unwrap(), &|| false).unwrap();
//! assert!(matches!(reply.value, Reply::Stopped { position, .. } if position.address == 0x10004));
//! assert_eq!(debugger.cpu().result(), 7);
//! ```

pub mod against;
mod arm;
mod bad_index;
mod checks;
mod compiled;
mod conventions;
pub mod debugger;
mod dump;
mod ending;
mod flow;
mod follower;
mod frisc;
mod listing;
mod outcome;
mod processor;
mod profile;
mod program;
mod routines;
mod rows;
mod run;
mod shadow;
mod source_map;
mod stop;
mod survey;
mod timeline;
mod trace;
mod traceback;
mod words;

pub use checks::{Preserved, UnknownRegister};
pub use dump::{ChangedWord, Dump, Registers};
pub use ending::Ended;
pub use frisc::guesses;
pub use listing::{ListingRow, listing};
pub use outcome::Verdict;
pub use processor::Processor;
pub use profile::{Cycles, Profile, ProfileRow, sampled_profile};
pub use program::Program;
pub use rows::{Change, CycleRow, Event, OutputRow, PauseRow, PlacedInstruction, Stage, ThreeStageRow, TraceRow};
pub use run::{Options, View, run};
pub use source_map::{CodePlace, SourceLine};
pub use survey::{CallList, CallRow, calls};
pub use words::flag_bits;
