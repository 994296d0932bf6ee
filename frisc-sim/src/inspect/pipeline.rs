//! FRISC's two stages, cycle by cycle. It keeps its own clock and knows nothing of what an instruction costs: the
//! bubbles come from there being one bus, and from a jump's target being unknown until it has executed.

use crate::isa::Instruction::{self, *};
use crate::{Cpu, Fault, Status};

/// What the fetch stage does in a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fetch {
    /// Reads and decodes the instruction at this address.
    At(u32),
    /// Waits, because the execute stage has the bus.
    StructuralHazard,
    /// Waits, because the execute stage is deciding what comes next.
    ControlHazard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// Counted from 1.
    pub number: u64,
    pub fetch: Fetch,
    /// The address of the instruction that executes. After a wait in the fetch stage there is none.
    pub execute: Option<u32>,
    pub status: Status,
}

#[derive(Clone, Debug, Default)]
pub struct Pipeline {
    clock: u64,
    /// What was fetched in the last cycle: an address, and its instruction unless that is undefined.
    latch: Option<(u32, Option<Instruction>)>,
}

impl Pipeline {
    /// One cycle. `execute` must step `state`, and `cpu` must find the processor in it.
    pub fn tick<S>(
        &mut self,
        state: &mut S,
        cpu: fn(&S) -> &Cpu,
        execute: impl FnOnce(&mut S) -> Result<Status, Fault>,
    ) -> Result<Cycle, Fault> {
        let executing = self.latch.take();
        let status = if executing.is_some() { execute(state)? } else { Status::Running };
        let fetch = match executing.and_then(|(_, instruction)| instruction) {
            Some(Jp(..) | Jr(..) | Call(..) | Ret(..) | Halt(_)) => Fetch::ControlHazard,
            Some(Load(..) | Store(..) | Push(_) | Pop(_)) => Fetch::StructuralHazard,
            _ => {
                self.latch = Some((cpu(state).pc(), cpu(state).next_instruction()));
                Fetch::At(cpu(state).pc())
            }
        };
        self.clock += 1;
        Ok(Cycle { number: self.clock, fetch, execute: executing.map(|(address, _)| address), status })
    }
}
