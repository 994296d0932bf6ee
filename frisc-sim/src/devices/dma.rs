//! The DMA's registers. The processor lends it the bus, and moves the words that it asks for.

use super::readiness::{Meaning, Obstacle, Readiness};
use crate::Machine;

// Offsets of the registers.
const SOURCE: u32 = 0;
pub const DESTINATION: u32 = 4;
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
    pub is_started: bool,
    /// Whether it has yet to move its first word. The instruction that starts it was fetched before that.
    is_fresh: bool,
}

impl Dma {
    pub fn new(machine: Machine) -> Dma {
        Dma { status: if machine == Machine::Frisc3 { CLEAR } else { CONTROL }, ..Dma::default() }
    }

    /// How many words the DMA is to move before the next instruction, after so many of the processor's uses of the bus.
    pub fn words_wanted(&self, bus_uses: u32) -> u32 {
        match self.is_started {
            false => 0,
            true if self.control & STEALS_CYCLES != 0 => self.count.min(if self.is_fresh { 1 } else { bus_uses }),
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
        (self.count, self.is_fresh) = (self.count.saturating_sub(1), false);
        self.finish_if_done();
        transfer
    }

    fn finish_if_done(&mut self) {
        if self.is_started && self.count == 0 {
            self.is_started = false;
            self.readiness.become_ready(false);
        }
    }

    pub fn obstacle(&self, address: u32) -> Option<Obstacle> {
        (!self.is_started).then_some(Obstacle::NotStarted(address + START))
    }

    pub fn meaning(&self, offset: u32, stored: Option<u32>) -> Option<Meaning> {
        match (offset, stored) {
            (CLEAR, Some(_)) => Some(Meaning::Clears),
            (CLEAR, None) if self.status != CLEAR => Some(Meaning::IsOf2014),
            (_, Some(_)) if self.is_started => Some(Meaning::ChangesRunningTransfer),
            (START, Some(_)) => Some(Meaning::StartsTransfer),
            _ => None,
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
            START => (self.is_started, self.is_fresh) = (true, true),
            _ => self.readiness.clear(),
        }
        self.finish_if_done();
    }
}
