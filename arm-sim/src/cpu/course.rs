//! The end of a run as the course sees it.

use super::Cpu;
use super::fault::{Fault, FaultKind};

/// What the course's simulator would make of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// R6 when the course's run is over, or when we could follow it no further.
    pub result: i32,
    /// What [`Cpu::run`] gives: the first fault, or the limit that was reached before any.
    pub fault: Option<Fault>,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The course's run stops, with or without a fault, and R6 is read.
    Stops,
    /// It is stuck at one instruction, such as a `BKPT`, or it was still going when a limit was reached.
    Never,
    /// It comes to an instruction that is not supported here, so the result is uncertain.
    Unknown,
}

impl Cpu {
    /// As [`Cpu::run_unless`], and then finds what the course would read. The processor stays at the first fault.
    pub fn run_as_the_course(&mut self, max_cycles: Option<u64>, should_stop: impl Fn(&Cpu) -> bool) -> Outcome {
        let fault = self.run_unless(max_cycles, should_stop).err();
        let ending = match fault.map(|fault| fault.kind) {
            Some(FaultKind::Unsupported { .. } | FaultKind::ThumbState { .. }) => Ending::Unknown,
            Some(FaultKind::Breakpoint | FaultKind::CycleLimit { .. } | FaultKind::TimeLimit) => Ending::Never,
            _ => Ending::Stops,
        };
        Outcome { result: self.result(), fault, ending }
    }
}
