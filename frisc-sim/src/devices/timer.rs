//! The CT: a 16-bit counter that counts down, and reloads at zero.

use super::readiness::{Meaning, Obstacle, Readiness};
use crate::Machine;

const RANGE: u64 = 1 << 16;
const END_OF_SERVICE: u32 = 0xC;

#[derive(Clone, Copy)]
enum Register {
    Counter,
    Control,
    Clear,
    EndOfService,
}

#[derive(Clone)]
pub struct Timer {
    pub readiness: Readiness,
    is_of_2014: bool,
    period: u64,
    /// The value that the counter reloads. Like `counter`, it is from 1 to `RANGE`: a 0 is kept as `RANGE`, since it
    /// has to wrap around to reach zero.
    limit: u64,
    counter: u64,
    /// The cycle of the last tick or of the start, while it counts.
    last_tick: Option<u64>,
}

impl Timer {
    pub fn new(period: u32, machine: Machine) -> Timer {
        Timer {
            readiness: Readiness::default(),
            is_of_2014: machine == Machine::Frisc3,
            period: period.into(),
            limit: RANGE,
            counter: RANGE,
            last_tick: None,
        }
    }

    pub fn is_counting(&self) -> bool {
        self.last_tick.is_some()
    }

    /// How many ticks it takes until the counter has come to zero so many times.
    pub fn ticks_until(&self, zeros: u64) -> u64 {
        self.limit.saturating_mul(zeros - 1).saturating_add(self.counter)
    }

    /// The cycle by which the processor's clock has given it so many more ticks.
    pub fn time_of(&self, ticks: u64) -> Option<u64> {
        self.last_tick.map(|last| last.saturating_add(ticks.saturating_mul(self.period)))
    }

    /// Takes the ticks that the processor's clock has given it up to `now`.
    pub fn ticks_by(&mut self, now: u64) -> u64 {
        let Some(last_tick) = &mut self.last_tick else { return 0 };
        let ticks = now.saturating_sub(*last_tick) / self.period;
        *last_tick += ticks * self.period;
        ticks
    }

    /// Counts so many ticks. Returns how often the counter has come to zero, since each time is a tick for another CT.
    pub fn count(&mut self, ticks: u64) -> u64 {
        let ticks = if self.is_counting() { ticks } else { 0 };
        let Some(past_zero) = ticks.checked_sub(self.counter) else {
            self.counter -= ticks;
            return 0;
        };
        self.counter = self.limit - past_zero % self.limit;
        if !self.readiness.is_in_service {
            self.readiness.become_ready(true);
        }
        1 + past_zero / self.limit
    }

    pub fn obstacle(&self, address: u32) -> Option<Obstacle> {
        match self.readiness.is_in_service {
            true => Some(Obstacle::InService(address + END_OF_SERVICE)),
            false => {
                (!self.is_counting()).then_some(Obstacle::NotCounting(address + if self.is_of_2014 { 0 } else { 4 }))
            }
        }
    }

    pub fn meaning(&self, offset: u32, stored: Option<u32>) -> Option<Meaning> {
        match (self.register(offset), stored) {
            (Register::Clear, Some(_)) => Some(Meaning::Clears),
            // In 2014 the first is the ready flag, and the second is the limit. No control word is that large.
            (Register::Clear, None) | (Register::Control, Some(8..)) if !self.is_of_2014 => Some(Meaning::IsOf2014),
            _ => None,
        }
    }

    pub fn peek(&self, offset: u32) -> u32 {
        match (self.register(offset), self.is_of_2014) {
            (Register::Counter, _) => (self.counter % RANGE) as u32,
            (Register::Control, false) | (Register::Clear, true) => self.readiness.is_ready.into(),
            _ => 0,
        }
    }

    pub fn write(&mut self, offset: u32, value: u32, now: u64) {
        match self.register(offset) {
            Register::Counter => {
                self.limit = u64::from(value.wrapping_sub(1)) % RANGE + 1;
                self.counter = self.limit;
            }
            Register::Control => {
                let [first, second, third] = [1, 2, 4].map(|bit| value & bit != 0);
                let (counts, interrupts) = if self.is_of_2014 { (first, second) } else { (second, first) };
                self.last_tick = counts.then(|| self.last_tick.unwrap_or(now));
                self.readiness.may_request = interrupts;
                self.readiness.uses_unmaskable_line = self.is_of_2014 && third;
            }
            Register::Clear => self.readiness.clear(),
            Register::EndOfService => self.readiness.is_in_service = false,
        }
    }

    fn register(&self, offset: u32) -> Register {
        use Register::*;
        let first_two = if self.is_of_2014 { [Control, Counter] } else { [Counter, Control] };
        [first_two, [Clear, EndOfService]].as_flattened()[offset as usize / 4]
    }
}
