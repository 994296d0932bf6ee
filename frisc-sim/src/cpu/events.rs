//! What a run reports beside its registers.

/// What happened between an instruction and the next: first a DMA's words, then an interrupt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aftermath {
    /// In which a DMA had the bus.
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
    /// 3 is the one that cannot be masked.
    pub line: u8,
    /// The instruction that was next, and that the routine returns to.
    pub resume: u32,
    /// The word that the routine's address was read from, if it was read.
    pub vector: Option<u32>,
    pub routine: u32,
    /// As the instruction before had left it.
    pub sr: u32,
}

impl Interrupt {
    /// One for the discarded fetch, one for the push, and one for a vector.
    pub fn cycles(&self) -> u64 {
        2 + u64::from(self.vector.is_some())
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
