//! The views of a FRISC run, as plain data. They are those of `ppjc-views`, which serves ARM too.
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

pub use ppjc_views::{
    Change, ChangedWord, CodePlace, CycleRow, Cycles, Dump, Ended, Event, ListingRow, Options, OutputRow, PauseRow,
    PlacedInstruction, Profile, ProfileRow, Program, Registers, SourceLine, TraceRow, Verdict, View, debugger,
    flag_bits, guesses,
};

/// Runs the program to its end, and passes each event to `show`. `should_stop` is called now and then, and can end the
/// run as a time limit does. An error from `show` ends the run at once.
pub fn run<E>(
    program: &Program,
    options: &Options,
    should_stop: &dyn Fn() -> bool,
    show: &mut dyn FnMut(Event) -> Result<(), E>,
) -> Result<Ended, E> {
    ppjc_views::run(program, options, should_stop, show)
}

/// Lists each line of assembly with its address and its bytes. Only the first word of reserved space is listed.
pub fn listing(program: &Program) -> Vec<ListingRow> {
    ppjc_views::listing(program)
}
