//! The devices that carry data: unconditional, conditional, interrupting, and the PIO.
//!
//! Each is an input and an output at once. All but the first become ready a period after they were last cleared, and
//! then hold their next value.

use super::description::{Device, Kind};
use super::readiness::Readiness;

// The bits of a PIO's control word.
const INPUT: u32 = 1;
const INTERRUPT: u32 = 1 << 1;
const BIT_MODE: u32 = 1 << 2;
const MASK_FOLLOWS: u32 = 1 << 3;
const ACTIVE_HIGH: u32 = 1 << 4;
const ALL_BITS: u32 = 1 << 5;

#[derive(Clone, Copy, PartialEq)]
enum Register {
    Data,
    /// A write here clears the device's readiness, and a read tells whether the device is ready.
    Clear,
    EndOfService,
    AllowRequests,
    PioControl,
}

#[derive(Clone)]
pub struct Port {
    pub readiness: Readiness,
    /// The cycle in which the device next becomes ready.
    due: Option<u64>,
    /// How many of its values have arrived.
    arrived: u64,
    control: u32,
    mask: u32,
    expects_mask: bool,
}

impl Port {
    pub fn new(device: &Device) -> Port {
        Port {
            readiness: Readiness { may_request: device.kind == Kind::Interrupting, ..Readiness::default() },
            due: (device.kind != Kind::Unconditional).then_some(device.period.into()),
            arrived: 0,
            control: 0,
            mask: 0,
            expects_mask: false,
        }
    }

    pub fn next_request(&self) -> Option<u64> {
        self.due.filter(|_| self.readiness.is_armed())
    }

    pub fn advance(&mut self, device: &Device, now: u64) {
        while let Some(due) = self.due.filter(|&due| due <= now) {
            if self.control & BIT_MODE != 0 && !self.bits_match(self.data(device, due)) {
                self.due = Some(due + u64::from(device.period));
                continue;
            }
            (self.readiness.is_ready, self.due) = (true, None);
            self.arrived += u64::from(device.kind != Kind::Pio || self.control & (INPUT | BIT_MODE) == INPUT);
        }
    }

    fn bits_match(&self, pins: u32) -> bool {
        let active = self.mask & if self.control & ACTIVE_HIGH != 0 { pins } else { !pins };
        active != 0 && (self.control & ALL_BITS == 0 || active == self.mask)
    }

    fn data(&self, device: &Device, now: u64) -> u32 {
        let index = match device.kind {
            Kind::Unconditional => Some(self.arrived),
            // In bit mode there is no handshake that would hold the pins, so they change in each period.
            _ if self.control & BIT_MODE != 0 => Some(now / u64::from(device.period)),
            _ => self.arrived.checked_sub(1),
        };
        index.map_or(0, |index| device.values.nth(index) & data_bits(device))
    }

    pub fn peek(&self, device: &Device, offset: u32, now: u64) -> u32 {
        match register(device, offset) {
            Register::Data => self.data(device, now),
            Register::Clear if device.kind == Kind::Pio => 0,
            Register::Clear | Register::PioControl => self.readiness.is_ready.into(),
            Register::AllowRequests => self.readiness.may_request.into(),
            Register::EndOfService => 0,
        }
    }

    pub fn after_read(&mut self, device: &Device) {
        self.arrived += u64::from(device.kind == Kind::Unconditional);
    }

    /// Writes to one of the port's registers. Returns the word that the device outputs, if there is one.
    pub fn write(&mut self, device: &Device, offset: u32, value: u32, now: u64) -> Option<u32> {
        match register(device, offset) {
            Register::Data => return Some(value & data_bits(device)),
            Register::Clear => self.readiness.clear(),
            Register::EndOfService => self.readiness.is_in_service = false,
            Register::AllowRequests => self.readiness.may_request = value & 1 != 0,
            Register::PioControl => self.set_control(value),
        }
        let only_sets_bits = self.control & (INPUT | BIT_MODE) == BIT_MODE;
        if !(self.readiness.is_ready || self.readiness.is_in_service || only_sets_bits) {
            self.due.get_or_insert(now + u64::from(device.period));
        }
        None
    }

    fn set_control(&mut self, value: u32) {
        if std::mem::take(&mut self.expects_mask) {
            self.mask = value & 0xFF;
            return;
        }
        if (value ^ self.control) & (INPUT | BIT_MODE) != 0 {
            (self.readiness, self.due) = (Readiness::default(), None);
        }
        self.control = value;
        self.readiness.may_request = value & INTERRUPT != 0;
        self.expects_mask = value & (BIT_MODE | MASK_FOLLOWS) == BIT_MODE | MASK_FOLLOWS;
    }
}

fn register(device: &Device, offset: u32) -> Register {
    use Register::*;
    let layout = match device.kind {
        Kind::Pio => [PioControl, Data, Clear, EndOfService],
        _ => [Data, Clear, EndOfService, AllowRequests],
    };
    layout[offset as usize / 4]
}

fn data_bits(device: &Device) -> u32 {
    if device.kind == Kind::Pio { 0xFF } else { u32::MAX }
}
