//! The faults that can end a run, and the limits behind them.

/// How many words past the end of memory are kept.
pub const OUTSIDE_WORDS: usize = 1 << 20;

/// How many words a DMA may move while the processor waits: sixteen times the memory.
pub const MAX_BURST: u32 = 1 << 20;

/// Why a run ended without a `HALT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}, at address {address:X}")]
#[non_exhaustive]
pub struct Fault {
    /// The address of the instruction that could not run. If PC is outside memory, it is the address of the instruction
    /// that sent it there.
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
    #[error("more than {OUTSIDE_WORDS} words were written outside memory")]
    TooManyStrayWrites,
    #[error("the limit of {limit} cycles was reached")]
    CycleLimit { limit: u64 },
    #[error("the time limit was reached")]
    TimeLimit,
    #[error("interrupted")]
    Interrupted,
    #[error("an interrupt takes its routine's address from the word at {vector:X}, and {target:X} is outside memory")]
    VectorOutsideMemory { vector: u32, target: u32 },
    #[error("a DMA would stop the processor for {words} words, which is more than {MAX_BURST}")]
    BurstTooLong { words: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Running,
    Halted,
}
