//! The CT: a 16-bit counter that counts down, and reloads at zero.

use super::readiness::Readiness;
use crate::Machine;

const RANGE: u64 = 1 << 16;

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
    /// Whether the CT requests an unmaskable interrupt, which the CT of 2014 can be told to do.
    pub uses_unmaskable_line: bool,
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
            uses_unmaskable_line: false,
            is_of_2014: machine == Machine::Frisc3,
            period: period.into(),
            limit: RANGE,
            counter: RANGE,
            last_tick: None,
        }
    }

    pub fn next_request(&self) -> Option<u64> {
        self.last_tick.filter(|_| self.readiness.is_armed()).map(|last| last + self.counter * self.period)
    }

    pub fn advance(&mut self, now: u64) {
        let Some(last_tick) = &mut self.last_tick else { return };
        let ticks = now.saturating_sub(*last_tick) / self.period;
        *last_tick += ticks * self.period;
        match ticks.checked_sub(self.counter) {
            None => self.counter -= ticks,
            Some(past_zero) => {
                self.counter = self.limit - past_zero % self.limit;
                self.readiness.is_ready |= !self.readiness.is_in_service;
            }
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
                self.uses_unmaskable_line = self.is_of_2014 && third;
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
