//! The devices of a running processor. None is clocked: each catches up with the time when it is looked at.

use std::fmt::{self, Display};

use super::description::{Device, Kind, UNMASKABLE};
use super::dma::{Dma, Transfer};
use super::port::Port;
use super::readiness::{Meaning, Obstacle, Readiness};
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
    /// The line on which it is allowed to request, if it is.
    pub line: Option<u8>,
    pub obstacle: Option<Obstacle>,
}

impl DeviceState {
    /// Whether `address` is that of one of its registers.
    pub fn has_register(&self, address: u32) -> bool {
        address.wrapping_sub(self.address) < self.kind.bytes()
    }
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

    fn line(&self, is_unmaskable: bool) -> u8 {
        if is_unmaskable { UNMASKABLE } else { self.device.line }
    }

    fn request(&self) -> Option<u8> {
        self.readiness().is_requesting.then(|| self.line(self.readiness().is_request_unmaskable))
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
            let kind = if (device.kind, machine) == (Kind::Pio, Machine::Frisc3) { Kind::Gpio } else { device.kind };
            let device = Device { kind, ..device.clone() };
            let state = match device.kind {
                Kind::Ct => State::Timer(Timer::new(device.period, machine)),
                Kind::Dma => State::Dma(Dma::new(machine)),
                _ => State::Port(Port::new(&device)),
            };
            Unit { device, state }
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
        self.advance(now);
        let unit = &mut self.units[index];
        let word = unit.peek(offset, now);
        if let State::Port(port) = &mut unit.state {
            port.after_read(&unit.device);
        }
        Some(word)
    }

    /// Writes to a device's register. Returns false if no device is at `address`.
    pub fn write(&mut self, address: u32, value: u32, now: u64) -> bool {
        let Some((index, offset)) = self.find(address) else { return false };
        self.advance(now);
        let unit = &mut self.units[index];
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
        for index in 0..self.units.len() {
            let Unit { device, state } = &mut self.units[index];
            match state {
                State::Port(port) => port.advance(device, now),
                State::Timer(timer) if device.clock.is_none() => {
                    let ticks = timer.ticks_by(now);
                    self.tick(index, ticks);
                }
                State::Timer(_) | State::Dma(_) => {}
            }
        }
    }

    /// Gives the CT at `index` so many ticks, and passes its zeros on to the CTs that count them.
    fn tick(&mut self, index: usize, ticks: u64) {
        let Unit { device, state: State::Timer(timer) } = &mut self.units[index] else { return };
        let (zeros, clock) = (timer.count(ticks), Some(device.address));
        for follower in (0..self.units.len()).filter(|_| zeros > 0) {
            if self.units[follower].device.clock == clock {
                self.tick(follower, zeros);
            }
        }
    }

    /// The CT of `unit`, then its clock, and so on.
    fn chain<'a>(&'a self, unit: &'a Unit) -> impl Iterator<Item = (&'a Device, &'a Timer)> {
        let clock_of = |unit: &&Unit| self.units.iter().find(|other| Some(other.device.address) == unit.device.clock);
        let units = std::iter::successors(Some(unit), clock_of).take(self.units.len());
        units.map_while(|unit| if let State::Timer(timer) = &unit.state { Some((&unit.device, timer)) } else { None })
    }

    /// The cycle in which the CT of `unit` next comes to zero.
    fn next_zero(&self, unit: &Unit) -> Option<u64> {
        let mut ticks = 1;
        for (device, timer) in self.chain(unit).take_while(|(_, timer)| timer.is_counting()) {
            ticks = timer.ticks_until(ticks);
            if device.clock.is_none() {
                return timer.time_of(ticks);
            }
        }
        None
    }

    /// The line of each device that requests an interrupt.
    pub fn requests(&self) -> impl Iterator<Item = u8> {
        self.units.iter().filter_map(Unit::request)
    }

    /// The processor acknowledges the requests on this line, which withdraws them.
    pub fn withdraw(&mut self, line: u8) {
        for unit in self.units.iter_mut().filter(|unit| unit.request() == Some(line)) {
            let (State::Port(Port { readiness, .. })
            | State::Timer(Timer { readiness, .. })
            | State::Dma(Dma { readiness, .. })) = &mut unit.state;
            readiness.is_requesting = false;
        }
    }

    /// The first cycle in which a device that is left alone may want the bus or make a new request.
    pub fn next_disturbance(&self) -> u64 {
        let next = |unit: &Unit| match &unit.state {
            State::Port(port) => port.next_request(),
            State::Timer(timer) => self.next_zero(unit).filter(|_| timer.readiness.is_armed()),
            State::Dma(dma) => dma.is_started.then_some(0),
        };
        self.units.iter().filter_map(next).min().unwrap_or(u64::MAX)
    }

    /// How many words the device at `index` is to move now.
    pub fn words_wanted(&self, index: usize, bus_uses: u32) -> u32 {
        if let State::Dma(dma) = &self.units[index].state { dma.words_wanted(bus_uses) } else { 0 }
    }

    pub fn next_transfer(&mut self, index: usize) -> Transfer {
        if let State::Dma(dma) = &mut self.units[index].state { dma.next_transfer() } else { Transfer::default() }
    }

    fn at(&self, now: u64) -> Attached {
        let mut copy = Attached { units: self.units.clone(), outputs: Vec::new() };
        copy.advance(now);
        copy
    }

    /// What it would mean to load from `address` in the cycle `now`, or to store this value there, and to which device.
    pub fn meaning(&self, address: u32, stored: Option<u32>, now: u64) -> Option<(Meaning, &Device)> {
        let (index, offset) = self.find(address)?;
        let device = &self.units[index].device;
        let meaning = match &self.at(now).units[index].state {
            State::Port(port) => port.meaning(device, offset, stored),
            State::Timer(timer) => timer.meaning(offset, stored),
            State::Dma(dma) => dma.meaning(offset, stored),
        };
        Some((meaning?, device))
    }

    fn obstacle(&self, unit: &Unit, now: u64) -> Option<Obstacle> {
        let stopped_clock = || self.chain(unit).find(|(_, timer)| !timer.is_counting()).map(|(clock, _)| clock.address);
        match &unit.state {
            State::Port(port) => port.obstacle(&unit.device, now),
            State::Timer(timer) => {
                timer.obstacle(unit.device.address).or_else(|| stopped_clock().map(Obstacle::ClockStopped))
            }
            State::Dma(dma) => dma.obstacle(unit.device.address),
        }
    }

    pub fn states(&self, now: u64) -> Vec<DeviceState> {
        let present = self.at(now);
        let state = |unit: &Unit| DeviceState {
            kind: unit.device.kind,
            address: unit.device.address,
            registers: (0..unit.device.kind.bytes()).step_by(4).map(|offset| unit.peek(offset, now)).collect(),
            is_ready: unit.readiness().is_ready,
            request: unit.request(),
            is_in_service: unit.readiness().is_in_service,
            line: unit.readiness().may_request.then(|| unit.line(unit.readiness().uses_unmaskable_line)),
            obstacle: present.obstacle(unit, now),
        };
        present.units.iter().map(state).collect()
    }
}
