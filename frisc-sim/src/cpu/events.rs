//! The events that a run reports: interrupts, DMA transfers, and accesses to devices.

/// What happened between an instruction and the next: first a DMA's words, then an interrupt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aftermath {
    /// The number of cycles in which a DMA had the bus.
    pub stolen_cycles: u64,
    pub interrupt: Option<Interrupt>,
}

impl Aftermath {
    pub fn cycles(&self) -> u64 {
        self.stolen_cycles + self.interrupt.map_or(0, |interrupt| interrupt.cycles())
    }
}

/// The entry into an interrupt's routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interrupt {
    /// The interrupt's line. Line 3 cannot be masked.
    pub line: u8,
    /// The instruction that was next, and that the routine returns to.
    pub resume: u32,
    /// The word that the routine's address was read from, if it was read.
    pub vector: Option<u32>,
    pub routine: u32,
    /// SR as the instruction before the interrupt had left it.
    pub sr: u32,
    /// Whether the next instruction had been fetched. It has not after an instruction of two cycles.
    pub discards_fetch: bool,
}

impl Interrupt {
    /// The cycles that the entry takes: one each for a discarded fetch, for the push, and for reading a vector.
    pub fn cycles(&self) -> u64 {
        u64::from(self.discards_fetch) + 1 + u64::from(self.vector.is_some())
    }
}

/// A load or a store in the devices' space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceAccess {
    /// The address of the load or the store.
    pub instruction: u32,
    pub target: u32,
    pub is_store: bool,
}

/// What uses the bus. A DMA and an interrupt do so between two instructions, and PC is then at the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accessor {
    Instruction,
    Dma,
    Interrupt,
}
