//! The devices of a running processor. None is clocked: each catches up with the time when it is looked at.

use std::fmt::{self, Display};

use super::description::{Device, Kind, UNMASKABLE};
use super::dma::{Dma, Transfer};
use super::port::Port;
use super::readiness::Readiness;
use super::system::System;
use super::timer::Timer;
use crate::{MEMORY_SIZE, Machine};

/// A word that was written to a device's data register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// The cycle in which the word was on the bus.
    pub cycle: u64,
    /// The address of the device.
    pub address: u32,
    pub value: u32,
}

/// The state of a device at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceState {
    pub kind: Kind,
    pub address: u32,
    /// What a load would give, for each word from `address` on.
    pub registers: Vec<u32>,
    pub is_ready: bool,
    /// The line on which it requests an interrupt, if it does.
    pub request: Option<u8>,
    pub is_in_service: bool,
}

/// Writes the state in words: whether the device is ready or in service, and any request that it makes.
impl Display for DeviceState {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(if self.is_ready {
            "ready"
        } else if self.is_in_service {
            "in service"
        } else {
            ""
        })?;
        self.request.map_or(Ok(()), |line| write!(out, ", requests on line {line}"))
    }
}

#[derive(Clone)]
enum State {
    Port(Port),
    Timer(Timer),
    Dma(Dma),
}

#[derive(Clone)]
struct Unit {
    device: Device,
    state: State,
}

impl Unit {
    fn readiness(&self) -> Readiness {
        let (State::Port(Port { readiness, .. })
        | State::Timer(Timer { readiness, .. })
        | State::Dma(Dma { readiness, .. })) = self.state;
        readiness
    }

    fn request(&self) -> Option<u8> {
        let is_unmaskable = matches!(&self.state, State::Timer(timer) if timer.uses_unmaskable_line);
        self.readiness().requests().then_some(if is_unmaskable { UNMASKABLE } else { self.device.line })
    }

    fn advance(&mut self, now: u64) {
        match &mut self.state {
            State::Port(port) => port.advance(&self.device, now),
            State::Timer(timer) => timer.advance(now),
            State::Dma(_) => {}
        }
    }

    fn peek(&self, offset: u32, now: u64) -> u32 {
        match &self.state {
            State::Port(port) => port.peek(&self.device, offset, now),
            State::Timer(timer) => timer.peek(offset),
            State::Dma(dma) => dma.peek(offset),
        }
    }
}

#[derive(Clone)]
pub struct Attached {
    units: Vec<Unit>,
    pub outputs: Vec<Output>,
}

impl Attached {
    pub fn new(system: &System, machine: Machine) -> Attached {
        let unit = |device: &Device| {
            let state = match device.kind {
                Kind::Ct => State::Timer(Timer::new(device.period, machine)),
                Kind::Dma => State::Dma(Dma::new(machine)),
                _ => State::Port(Port::new(device)),
            };
            Unit { device: device.clone(), state }
        };
        Attached { units: system.0.iter().map(unit).collect(), outputs: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.units.len()
    }

    /// The index of the device at `address`, and the offset of its register.
    fn find(&self, address: u32) -> Option<(usize, u32)> {
        if address < MEMORY_SIZE {
            return None;
        }
        self.units.iter().enumerate().find_map(|(index, unit)| Some((index, unit.device.register_at(address)?)))
    }

    /// What a load from `address` would give, or `None` if no device is there.
    pub fn peek(&self, address: u32, now: u64) -> Option<u32> {
        self.find(address).map(|(index, offset)| self.units[index].peek(offset, now))
    }

    pub fn read(&mut self, address: u32, now: u64) -> Option<u32> {
        let (index, offset) = self.find(address)?;
        let unit = &mut self.units[index];
        unit.advance(now);
        let word = unit.peek(offset, now);
        if let State::Port(port) = &mut unit.state {
            port.after_read(&unit.device);
        }
        Some(word)
    }

    /// Writes to a device's register. Returns false if no device is at `address`.
    pub fn write(&mut self, address: u32, value: u32, now: u64) -> bool {
        let Some((index, offset)) = self.find(address) else { return false };
        let unit = &mut self.units[index];
        unit.advance(now);
        match &mut unit.state {
            State::Port(port) => {
                let output = |value| Output { cycle: now, address: unit.device.address, value };
                self.outputs.extend(port.write(&unit.device, offset, value, now).map(output));
            }
            State::Timer(timer) => timer.write(offset, value, now),
            State::Dma(dma) => dma.write(offset, value),
        }
        true
    }

    pub fn advance(&mut self, now: u64) {
        self.units.iter_mut().for_each(|unit| unit.advance(now));
    }

    /// The line of each device that requests an interrupt.
    pub fn requests(&self) -> impl Iterator<Item = u8> {
        self.units.iter().filter_map(Unit::request)
    }

    pub fn withdraw(&mut self, line: u8) {
        for unit in self.units.iter_mut().filter(|unit| unit.request() == Some(line)) {
            let (State::Port(Port { readiness, .. })
            | State::Timer(Timer { readiness, .. })
            | State::Dma(Dma { readiness, .. })) = &mut unit.state;
            readiness.is_withdrawn = true;
        }
    }

    /// The first cycle in which a device that is left alone may want the bus or make a new request.
    pub fn next_disturbance(&self) -> u64 {
        let next = |unit: &Unit| match &unit.state {
            State::Port(port) => port.next_request(),
            State::Timer(timer) => timer.next_request(),
            State::Dma(dma) => (dma.words_wanted() > 0).then_some(0),
        };
        self.units.iter().filter_map(next).min().unwrap_or(u64::MAX)
    }

    /// How many words the device at `index` is to move now.
    pub fn words_wanted(&self, index: usize) -> u32 {
        if let State::Dma(dma) = &self.units[index].state { dma.words_wanted() } else { 0 }
    }

    pub fn next_transfer(&mut self, index: usize) -> Transfer {
        if let State::Dma(dma) = &mut self.units[index].state { dma.next_transfer() } else { Transfer::default() }
    }

    pub fn states(&self, now: u64) -> Vec<DeviceState> {
        let state = |mut unit: Unit| {
            unit.advance(now);
            DeviceState {
                kind: unit.device.kind,
                address: unit.device.address,
                registers: (0..unit.device.kind.bytes()).step_by(4).map(|offset| unit.peek(offset, now)).collect(),
                is_ready: unit.readiness().is_ready,
                request: unit.request(),
                is_in_service: unit.readiness().is_in_service,
            }
        };
        self.units.iter().cloned().map(state).collect()
    }
}
