//! How an instruction ends, or fails to. Faults are precise exceptions: the registers are as they were before the
//! instruction that failed, so a debugger shows what that instruction saw. Memory keeps what a store wrote before it
//! ran off the end.

/// Why a run ended without an `SWI`, and before the end of the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}, at address {address:X}")]
#[non_exhaustive]
pub struct Fault {
    /// Of the instruction that could not run. For a bad jump, of the jump.
    pub address: u32,
    pub kind: FaultKind,
}

impl Fault {
    pub fn new(address: u32, kind: FaultKind) -> Fault {
        Fault { address, kind }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FaultKind {
    #[error("undefined instruction {word:08X}")]
    UndefinedInstruction { word: u32 },
    #[error("PC went outside memory, to {target:X}")]
    PcOutsideMemory { target: u32 },
    #[error("address {target:X} is outside memory")]
    AccessOutsideMemory { target: u32 },
    /// The target is odd, as `BX` would take it.
    #[error("a jump to the odd address {target:X} enters Thumb state")]
    ThumbState { target: u32 },
    /// The course's simulator never gets past it.
    #[error("a BKPT was reached")]
    Breakpoint,
    /// The course's simulator never gets past it either.
    #[error("SWP needs an address that is a multiple of 4, and {target:X} is not")]
    UnalignedSwap { target: u32 },
    /// The course's processor has this instruction, and ours does not.
    #[error("instruction {word:08X} is not supported here")]
    Unsupported { word: u32 },
    #[error("the limit of {limit} cycles was reached")]
    CycleLimit { limit: u64 },
    #[error("the time limit was reached")]
    TimeLimit,
    #[error("interrupted")]
    Interrupted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Halted,
}
