//! Breakpoints and watches.

use std::fmt::{self, Display};

use frisc_sim::Cpu;
use frisc_sim::isa::{Reg, Width};

/// Counted from 1, and never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StopId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StopInfo {
    pub id: StopId,
    pub description: String,
}

impl Display for StopInfo {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.id.0, self.description)
    }
}

#[derive(Clone, Copy)]
pub enum Watched {
    Register(Reg),
    Sr,
    Word(u32),
}

impl Watched {
    pub fn read(self, cpu: &Cpu) -> u32 {
        match self {
            Watched::Register(reg) => cpu.register(reg),
            Watched::Sr => cpu.sr(),
            Watched::Word(address) => cpu.read(address, Width::Word),
        }
    }
}

pub enum Trigger {
    /// At any of these addresses.
    Break(Vec<u32>),
    Watch(Watched),
}

pub struct Stop {
    pub info: StopInfo,
    pub trigger: Trigger,
}

impl Stop {
    pub fn breaks_at(&self, cpu: &Cpu) -> bool {
        matches!(&self.trigger, Trigger::Break(addresses) if addresses.contains(&cpu.pc()))
    }

    /// A breakpoint's is always 0.
    pub fn watched_value(&self, cpu: &Cpu) -> u32 {
        if let Trigger::Watch(watched) = self.trigger { watched.read(cpu) } else { 0 }
    }
}
