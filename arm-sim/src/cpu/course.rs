//! The end of a run as the course sees it.
//!
//! Our run stops before the instruction that goes wrong, which is where a student wants to look. The course's simulator
//! does as much of that instruction as it can, follows a wild jump wherever it leads, and reads R6 when it can go no
//! further. So a copy of the processor goes on from the fault by the course's rules.

use super::fault::{Fault, FaultKind, Status};
use super::{Cpu, SLICE};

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
        let fault = self.run_unless(max_cycles, &should_stop).err();
        let (ending, result) = match fault.map(|fault| fault.kind) {
            None => (Ending::Stops, self.result()),
            Some(FaultKind::CycleLimit { .. } | FaultKind::TimeLimit) => (Ending::Never, self.result()),
            Some(_) => {
                let mut copy = self.clone();
                (copy.run_past_faults(max_cycles, should_stop), copy.result())
            }
        };
        Outcome { result, fault, ending }
    }

    /// Leaves the registers and memory as the course's simulator would. It is public so that tests can compare the two.
    #[doc(hidden)]
    pub fn run_past_faults(&mut self, max_cycles: Option<u64>, should_stop: impl Fn(&Cpu) -> bool) -> Ending {
        loop {
            let until = self.cycles() + SLICE;
            while self.cycles() < until {
                self.run_fast(until, max_cycles);
                if self.pc == self.end {
                    return Ending::Stops;
                }
                match if self.registers.is_thumb() { self.advance_thumb(max_cycles) } else { self.advance(max_cycles) }
                {
                    Ok(Status::Running) => {}
                    Ok(Status::Halted) => return Ending::Stops,
                    // The second try at an instruction reads what has been stored over it.
                    Err(FaultKind::Breakpoint | FaultKind::UnalignedSwap { .. }) if self.old_code.take().is_some() => {}
                    Err(kind) => return Ending::at(kind),
                }
            }
            if should_stop(self) {
                return Ending::Never;
            }
        }
    }
}

impl Ending {
    fn at(kind: FaultKind) -> Ending {
        use FaultKind::*;
        match kind {
            UndefinedInstruction { .. } | PcOutsideMemory { .. } | AccessOutsideMemory { .. } => Ending::Stops,
            // These raise an exception that the course's script ignores, so the instruction is tried again for ever.
            Breakpoint | UnalignedSwap { .. } => Ending::Never,
            CycleLimit { .. } | TimeLimit | Interrupted => Ending::Never,
            Unsupported { .. } | ThumbState { .. } => Ending::Unknown,
        }
    }
}
