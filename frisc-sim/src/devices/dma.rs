//! The DMA's registers. The processor lends it the bus, and moves the words that it asks for.

use super::readiness::Readiness;
use crate::Machine;

// Offsets of the registers.
const SOURCE: u32 = 0;
const DESTINATION: u32 = 4;
const COUNT: u32 = 8;
const CONTROL: u32 = 0xC;
const START: u32 = 0x10;
const CLEAR: u32 = 0x14;

// The bits of the control word.
const INTERRUPT: u32 = 1;
const STEALS_CYCLES: u32 = 1 << 1;
const SOURCE_IS_DEVICE: u32 = 1 << 2;
const DESTINATION_IS_DEVICE: u32 = 1 << 3;

/// The source and the destination of one word.
#[derive(Clone, Copy, Default)]
pub struct Transfer {
    pub source: u32,
    pub destination: u32,
}

#[derive(Clone, Default)]
pub struct Dma {
    pub readiness: Readiness,
    /// The register that tells whether it is ready.
    status: u32,
    next: Transfer,
    count: u32,
    control: u32,
    is_started: bool,
}

impl Dma {
    pub fn new(machine: Machine) -> Dma {
        Dma { status: if machine == Machine::Frisc3 { CLEAR } else { CONTROL }, ..Dma::default() }
    }

    /// How many words the DMA is to move before the next instruction.
    pub fn words_wanted(&self) -> u32 {
        match self.is_started {
            false => 0,
            true if self.control & STEALS_CYCLES != 0 => 1,
            true => self.count,
        }
    }

    pub fn next_transfer(&mut self) -> Transfer {
        let transfer = self.next;
        let stride = |is_device: u32| if self.control & is_device != 0 { 0 } else { 4 };
        self.next = Transfer {
            source: transfer.source.wrapping_add(stride(SOURCE_IS_DEVICE)),
            destination: transfer.destination.wrapping_add(stride(DESTINATION_IS_DEVICE)),
        };
        self.count = self.count.saturating_sub(1);
        self.finish_if_done();
        transfer
    }

    fn finish_if_done(&mut self) {
        if self.is_started && self.count == 0 {
            (self.is_started, self.readiness.is_ready) = (false, true);
        }
    }

    pub fn peek(&self, offset: u32) -> u32 {
        match offset {
            SOURCE => self.next.source,
            DESTINATION => self.next.destination,
            COUNT => self.count,
            _ => (offset == self.status && self.readiness.is_ready).into(),
        }
    }

    pub fn write(&mut self, offset: u32, value: u32) {
        match offset {
            SOURCE => self.next.source = value,
            DESTINATION => self.next.destination = value,
            COUNT => self.count = value,
            CONTROL => (self.control, self.readiness.may_request) = (value, value & INTERRUPT != 0),
            START => self.is_started = true,
            // The DMA has no register for ending a service, so this write clears its readiness completely.
            _ => self.readiness = Readiness { may_request: self.readiness.may_request, ..Readiness::default() },
        }
        self.finish_if_done();
    }
}
