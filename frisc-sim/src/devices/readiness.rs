//! A device's ready flag, the interrupt request that goes with it, and what can keep a device from becoming ready.

#[derive(Clone, Copy, Default)]
pub struct Readiness {
    pub is_ready: bool,
    pub may_request: bool,
    /// The control word of a device of 2014 can send its new requests to the unmaskable line.
    pub uses_unmaskable_line: bool,
    /// The request is latched with its line, so a later control word changes neither.
    pub is_requesting: bool,
    pub is_request_unmaskable: bool,
    /// While this is true, the device does not become ready again.
    pub is_in_service: bool,
}

impl Readiness {
    pub fn become_ready(&mut self, needs_end_of_service: bool) {
        (self.is_ready, self.is_in_service) = (true, needs_end_of_service);
        if self.may_request && !self.is_requesting {
            (self.is_requesting, self.is_request_unmaskable) = (true, self.uses_unmaskable_line);
        }
    }

    /// Whether the device's next event would be a request.
    pub fn is_armed(self) -> bool {
        self.may_request && !self.is_in_service
    }

    pub fn clear(&mut self) {
        (self.is_ready, self.is_requesting) = (false, false);
    }
}

/// Why a device that is left alone will not become ready again. Each number is an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Obstacle {
    #[error("its service has not been ended, which takes a write to {0:X}")]
    InService(u32),
    #[error("it became ready without a request, and has not been cleared by a write to {0:X}")]
    NotCleared(u32),
    #[error("it does nothing until its control word is written to {0:X}")]
    NotSetUp(u32),
    #[error("it is not counting: the control word at {0:X} must start it")]
    NotCounting(u32),
    #[error("its clock is the CT at {0:X}, which is not counting")]
    ClockStopped(u32),
    #[error("no transfer is running: a write to {0:X} starts one")]
    NotStarted(u32),
    #[error("it only sets bits, and is never ready in that mode")]
    OnlySetsBits,
    #[error("the bits that it tests will never have their active levels")]
    BitsNeverMatch,
}

/// What an access to a device shows of the program that makes it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Clears,
    StartsTransfer,
    ChangesRunningTransfer,
    WritesTooSoon,
    WritesBeforeSetUp,
    WritesToInput,
    /// It makes sense only with the registers of 2014.
    IsOf2014,
}
