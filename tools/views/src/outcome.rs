//! The ways in which a run can end, and the mistakes that can be found in it.

use ppjc_driver::Message;

use crate::bad_index::BadIndex;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    pub warnings: Vec<Message>,
    /// The result in R6, or the reason why there is none.
    pub result: Result<i32, Box<Message>>,
    /// The run came to a valid instruction that the simulator lacks, so the program may well be right.
    pub is_unsupported: bool,
}

/// How a run has ended, in the debugger.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Ending {
    Halted {
        cycles: u64,
        result: i32,
    },
    /// FRISC could not go on.
    Failed(frisc_sim::Fault),
    /// A ppjC program has halted at one of its checks.
    Faulted(ppjc_ir::Fault),
    /// ARM could not go on.
    FailedOnArm(arm_sim::Fault),
}

/// What can end a run that has done nothing wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Cycles(u64),
    Time,
    CtrlC,
}

/// What a processor can tell of a run from its last state.
#[derive(Clone, Default)]
pub struct Diagnosis {
    pub bad_index: Option<BadIndex>,
    /// Whether compiled code has done what it never does by itself, so that neither its result nor its fault means
    /// anything.
    pub is_derailed: bool,
    /// The run has reached outside memory, and the processor has let it.
    pub has_strayed: bool,
}

/// A mistake that a linter has seen.
#[derive(Clone)]
pub struct Finding {
    pub warning: Message,
    pub harm: Harm,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Harm {
    /// The mistake may spoil a run that still ends well, so it is reported at once.
    Silent,
    /// The mistake mostly leads to a fault, and is reported only then.
    Faults,
    /// The mistake mostly makes the run go on for ever. It is reported at once, and a long run is then given up.
    Loops,
}
