//! The devices that carry data: unconditional, conditional, interrupting, and the parallel ports.
//!
//! The first three are an input and an output at once. All but the first become ready a period after they were last
//! served, and then hold their next value.

use super::description::{Device, Kind};
use super::parallel::{Control, Mode};
use super::readiness::{Meaning, Obstacle, Readiness};

#[derive(Clone, Copy, PartialEq)]
enum Register {
    Data,
    Clear,
    EndOfService,
    AllowRequests,
    Control,
}

#[derive(Clone)]
pub struct Port {
    pub readiness: Readiness,
    /// A device that is no parallel port keeps the mode `Input`.
    pub control: Control,
    /// The cycle in which the device next becomes ready.
    due: Option<u64>,
    /// How many of its values have arrived.
    arrived: u64,
    written: u32,
    /// Whether it has become ready since its data was last written.
    has_room: bool,
}

impl Port {
    pub fn new(device: &Device) -> Port {
        Port {
            readiness: Readiness { may_request: device.requests_from_reset, ..Readiness::default() },
            control: Control::in_mode(if device.kind.is_parallel() { Mode::NotSetUp } else { Mode::Input }),
            due: matches!(device.kind, Kind::Conditional | Kind::Interrupting).then_some(device.period.into()),
            arrived: 0,
            written: 0,
            has_room: false,
        }
    }

    pub fn next_request(&self) -> Option<u64> {
        self.due.filter(|_| self.readiness.is_armed())
    }

    pub fn advance(&mut self, device: &Device, now: u64) {
        while let Some(due) = self.due.filter(|&due| due <= now) {
            if self.control.mode == Mode::TestsBits && !self.control.matches(self.data(device, due) as u8) {
                self.due = Some(due + u64::from(device.period));
                continue;
            }
            self.readiness.become_ready(device.kind.is_parallel() || self.readiness.may_request);
            (self.due, self.has_room) = (None, true);
            self.arrived += u64::from(self.control.mode == Mode::Input);
        }
    }

    fn data(&self, device: &Device, now: u64) -> u32 {
        let index = match self.control.mode {
            _ if device.kind == Kind::Unconditional => Some(self.arrived),
            Mode::Input => self.arrived.checked_sub(1),
            // There is no handshake that would hold the pins, so they change in each period.
            Mode::TestsBits => Some(now / u64::from(device.period)),
            Mode::NotSetUp | Mode::Output | Mode::SetsBits => return self.written,
        };
        index.map_or(0, |index| device.values.nth(index) & data_bits(device))
    }

    pub fn peek(&self, device: &Device, offset: u32, now: u64) -> u32 {
        match (register(device, offset), device.kind == Kind::Pio) {
            (Register::Data, _) => self.data(device, now),
            (Register::Clear, false) | (Register::Control, true) => self.readiness.is_ready.into(),
            (Register::Control, false) => self.control.word,
            (Register::AllowRequests, _) => self.readiness.may_request.into(),
            (Register::Clear | Register::EndOfService, _) => 0,
        }
    }

    pub fn after_read(&mut self, device: &Device) {
        self.arrived += u64::from(device.kind == Kind::Unconditional);
    }

    /// Writes to one of the port's registers. Returns the word that the device outputs, if there is one.
    pub fn write(&mut self, device: &Device, offset: u32, value: u32, now: u64) -> Option<u32> {
        let was_in_service = self.readiness.is_in_service;
        match register(device, offset) {
            Register::Data => {
                (self.written, self.has_room) = (value & data_bits(device), false);
                return (self.control.mode != Mode::NotSetUp && !self.is_set_up_as_input(device))
                    .then_some(self.written);
            }
            Register::Clear => self.readiness.clear(),
            Register::EndOfService => self.readiness.is_in_service = false,
            Register::AllowRequests => self.readiness.may_request = value & 1 != 0,
            Register::Control => self.set_control(device, value, now),
        }
        let Readiness { is_ready, is_requesting, is_in_service, .. } = self.readiness;
        // A parallel port waits only for the end of its service. So does any port whose request has been acknowledged.
        let is_served = !is_ready || device.kind.is_parallel() || (was_in_service && !is_requesting);
        if is_served && !is_in_service && !matches!(self.control.mode, Mode::NotSetUp | Mode::SetsBits) {
            self.due.get_or_insert(now + u64::from(device.period));
        }
        None
    }

    fn is_set_up_as_input(&self, device: &Device) -> bool {
        device.kind.is_parallel() && matches!(self.control.mode, Mode::Input | Mode::TestsBits)
    }

    fn set_control(&mut self, device: &Device, word: u32, now: u64) {
        let control =
            if device.kind == Kind::Gpio { Control::of_gpio(word) } else { Control::of_pio(word, self.control) };
        if control.mode != self.control.mode {
            // A port that is still ready has not been served, so it starts afresh. One that the program has cleared
            // still waits for the end of its service.
            self.readiness.is_in_service &= !self.readiness.is_ready;
            (self.readiness.is_ready, self.due) = (false, None);
        }
        // The pins already have their levels, so the first test does not wait for a period.
        if control.mode == Mode::TestsBits && !control.expects_mask && !self.readiness.is_in_service {
            self.due = Some(now);
        }
        self.control = control;
        self.readiness.may_request = control.interrupts;
        self.readiness.uses_unmaskable_line = control.uses_unmaskable_line;
    }

    pub fn obstacle(&self, device: &Device, now: u64) -> Option<Obstacle> {
        let address_of =
            |wanted: Register| device.address + (0..0x10).find(|&it| register(device, it) == wanted).unwrap_or(0);
        let last_pins = device.values.last_from(now / u64::from(device.period));
        match self.control.mode {
            _ if device.kind == Kind::Unconditional => None,
            Mode::NotSetUp => Some(Obstacle::NotSetUp(device.address)),
            Mode::SetsBits => Some(Obstacle::OnlySetsBits),
            _ if self.readiness.is_in_service => Some(Obstacle::InService(address_of(Register::EndOfService))),
            _ if self.due.is_none() => Some(Obstacle::NotCleared(address_of(Register::Clear))),
            Mode::TestsBits
                if self.control.tests_nothing() || last_pins.is_some_and(|it| !self.control.matches(it as u8)) =>
            {
                Some(Obstacle::BitsNeverMatch)
            }
            _ => None,
        }
    }

    pub fn meaning(&self, device: &Device, offset: u32, stored: Option<u32>) -> Option<Meaning> {
        let has_handshake =
            matches!(device.kind, Kind::Conditional | Kind::Interrupting) || self.control.mode == Mode::Output;
        match (register(device, offset), stored) {
            (Register::Clear, Some(_)) => Some(Meaning::Clears),
            (Register::Clear, None) if device.kind == Kind::Pio => Some(Meaning::IsOf2014),
            (Register::Data, Some(_)) if self.control.mode == Mode::NotSetUp => Some(Meaning::WritesBeforeSetUp),
            (Register::Data, Some(_)) if self.is_set_up_as_input(device) => Some(Meaning::WritesToInput),
            (Register::Data, Some(_)) if has_handshake && !self.has_room => Some(Meaning::WritesTooSoon),
            _ => None,
        }
    }
}

fn register(device: &Device, offset: u32) -> Register {
    use Register::*;
    let layout = if device.kind.is_parallel() {
        [Control, Data, Clear, EndOfService]
    } else {
        [Data, Clear, EndOfService, AllowRequests]
    };
    layout[offset as usize / 4]
}

fn data_bits(device: &Device) -> u32 {
    if device.kind.is_parallel() { 0xFF } else { u32::MAX }
}
