//! A model of FRISC's two-stage pipeline, cycle by cycle. It keeps its own clock and is not told what an instruction
//! costs. Its bubbles arise because there is only one bus, and because a jump's target is unknown until the jump has
//! executed.

use crate::isa::Instruction::{self, *};
use crate::{Aftermath, Cpu, Fault, Status};

/// What the fetch stage does in a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fetch {
    /// Reads and decodes the instruction at this address.
    At(u32),
    /// Waits, because the execute stage or a [`Diversion`] has the bus.
    StructuralHazard,
    /// Waits, because the execute stage is deciding what comes next.
    ControlHazard,
}

/// What has the bus in a cycle that belongs to no instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Diversion {
    DmaReads,
    DmaWrites,
    /// An interrupt on this line makes the fetch useless.
    FetchDiscarded {
        line: u8,
    },
    PushesPc,
    ReadsVector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// The number of the cycle, counted from 1.
    pub number: u64,
    pub fetch: Fetch,
    /// The address of the instruction that executes. After a wait in the fetch stage there is none.
    pub execute: Option<u32>,
    pub status: Status,
    pub diversion: Option<Diversion>,
}

#[derive(Clone, Debug, Default)]
pub struct Pipeline {
    clock: u64,
    /// What was fetched in the last cycle: an address, and its instruction unless that is undefined.
    latch: Option<(u32, Option<Instruction>)>,
    /// The aftermath of the last instruction, and how many of its cycles have passed.
    aftermath: Aftermath,
    diverted: u64,
}

impl Pipeline {
    /// Advances the pipeline by one cycle. `execute` must step `state`, and `cpu` must find the processor in it.
    pub fn tick<S>(
        &mut self,
        state: &mut S,
        cpu: fn(&S) -> &Cpu,
        execute: impl FnOnce(&mut S) -> Result<Status, Fault>,
    ) -> Result<Cycle, Fault> {
        let executing = self.latch.take();
        let status = if executing.is_some() { execute(state)? } else { Status::Running };
        if executing.is_some() {
            (self.aftermath, self.diverted) = (cpu(state).aftermath(), 0);
        }
        let mut diversion = None;
        let fetch = match executing.and_then(|(_, instruction)| instruction) {
            Some(Jp(..) | Jr(..) | Call(..) | Ret(..) | Halt(_)) => Fetch::ControlHazard,
            Some(Load(..) | Store(..) | Push(_) | Pop(_)) => Fetch::StructuralHazard,
            _ if self.diverted < self.aftermath.cycles() => {
                diversion = Some(self.divert());
                Fetch::StructuralHazard
            }
            _ => {
                self.latch = Some((cpu(state).pc(), cpu(state).next_instruction()));
                Fetch::At(cpu(state).pc())
            }
        };
        self.clock += 1;
        Ok(Cycle { number: self.clock, fetch, execute: executing.map(|(address, _)| address), status, diversion })
    }

    fn divert(&mut self) -> Diversion {
        let index = self.diverted;
        self.diverted += 1;
        let skipped = self.aftermath.interrupt.is_some_and(|interrupt| !interrupt.discards_fetch);
        let stage = index.checked_sub(self.aftermath.stolen_cycles).map(|stage| stage + u64::from(skipped));
        match (stage, self.aftermath.interrupt) {
            (Some(0), Some(interrupt)) => Diversion::FetchDiscarded { line: interrupt.line },
            (Some(1), _) => Diversion::PushesPc,
            (Some(_), _) => Diversion::ReadsVector,
            (None, _) if index.is_multiple_of(2) => Diversion::DmaReads,
            (None, _) => Diversion::DmaWrites,
        }
    }
}
