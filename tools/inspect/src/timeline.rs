//! A run that can go backwards. A run is deterministic, so an earlier state is found by going forward again from a
//! copy. The copies are thinned out as they accumulate, which keeps memory bounded however long the run.

use frisc_sim::inspect::Tracked;
use frisc_sim::{Cpu, Fault, Status};

const MAX_COPIES: usize = 128;

pub struct Timeline {
    pub now: Tracked,
    /// How the run has ended, if it has.
    pub end: Option<Result<(), Fault>>,
    /// The state after every `spacing` instructions.
    copies: Vec<Tracked>,
    spacing: u64,
    max_cycles: Option<u64>,
}

impl Timeline {
    pub fn new(cpu: Cpu, max_cycles: Option<u64>) -> Timeline {
        let now = Tracked::new(cpu);
        Timeline { copies: vec![now.clone()], now, end: None, spacing: 1 << 14, max_cycles }
    }

    /// The instructions executed so far.
    pub fn time(&self) -> u64 {
        self.now.cpu.instructions()
    }

    pub fn forward(&mut self) {
        match self.now.step(self.max_cycles) {
            Ok(Status::Running) if self.time() == self.copies.len() as u64 * self.spacing => {
                self.copies.push(self.now.clone())
            }
            Ok(Status::Running) => {}
            ended => self.end = Some(ended.map(drop)),
        }
        if self.copies.len() > MAX_COPIES {
            self.copies = std::mem::take(&mut self.copies).into_iter().step_by(2).collect();
            self.spacing *= 2;
        }
    }

    /// `time` is no later than now.
    pub fn go_to(&mut self, time: u64) {
        (self.now, self.end) = (self.copies[((time / self.spacing) as usize).min(self.copies.len() - 1)].clone(), None);
        while self.time() < time && self.end.is_none() {
            self.forward();
        }
    }

    /// Goes back to the last time before now at which `key` had just changed to something, or else to the start.
    pub fn back_to_change<K: PartialEq>(&mut self, key: impl Fn(&Tracked) -> Option<K>) {
        let mut before = self.time();
        while before > 1 {
            let start = (before - 2) / self.spacing * self.spacing;
            self.go_to(start);
            let (mut previous, mut found) = (key(&self.now), None);
            while self.time() + 1 < before && self.end.is_none() {
                self.forward();
                let next = key(&self.now);
                found = if next.is_some() && next != previous { Some(self.time()) } else { found };
                previous = next;
            }
            if let Some(time) = found {
                return self.go_to(time);
            }
            before = start + 1;
        }
        self.go_to(0);
    }
}
