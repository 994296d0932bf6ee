//! Finds what an instruction has changed, by comparing the processor before it and after it.

use crate::processor::{Effects, Processor, Register, Store};
use crate::rows::{Change, PauseRow, PlacedInstruction, TraceRow};
use crate::source_map::SourceMap;

/// The state that an instruction starts from.
pub struct Before {
    cycle: u64,
    instruction: PlacedInstruction,
    effects: Option<Effects>,
    registers: Vec<u32>,
    status: u32,
}

impl Before {
    pub fn new<P: Processor>(map: &SourceMap, cpu: &P) -> Before {
        Before {
            cycle: cpu.cycles() + 1,
            instruction: cpu.instruction_at(map, cpu.pc()),
            effects: cpu.next_effects(),
            registers: (0..P::FACTS.registers.len()).map(|index| cpu.register(Register(index))).collect(),
            status: cpu.status(),
        }
    }

    /// Makes the instruction's row, once `cpu` has run it.
    pub fn row<P: Processor>(self, cpu: &P) -> TraceRow {
        // The entry into an interrupt has its own row, so its push and its change of the status are left out here.
        let interrupt = cpu.aftermath().interrupt;
        let pushed = |register: Register| if register == P::FACTS.stack_pointer && interrupt.is_some() { 4 } else { 0 };
        let status = interrupt.map_or(cpu.status(), |entry| entry.sr);
        let change = |(register, &old): (Register, &u32)| {
            let new = cpu.register(register).wrapping_add(pushed(register));
            (new != old).then(|| P::change_of(register, new))
        };
        let mut changes: Vec<_> = (0..).map(Register).zip(&self.registers).filter_map(change).collect();
        changes.extend((status != self.status).then(|| cpu.change_of_status(status)));
        if let Some(Effects { acts, stores }) = self.effects {
            changes.extend(stores.into_iter().map(|Store { address, width, value }| Change::Memory {
                address,
                value: value.unwrap_or_else(|| cpu.read(address, width)),
            }));
            changes.extend((!acts).then_some(Change::NotTaken));
        }
        TraceRow { cycle: self.cycle, instruction: self.instruction, changes }
    }
}

/// The pauses after the instruction that `cpu` has just run.
pub fn pauses<P: Processor>(map: &SourceMap, cpu: &P) -> impl Iterator<Item = PauseRow> + use<P> {
    let (aftermath, next) = (cpu.aftermath(), cpu.cycles() + 1);
    let dma = PauseRow::Dma { cycle: next - aftermath.cycles(), cycles: aftermath.stolen_cycles };
    let interrupt = aftermath.interrupt.map(|entry| PauseRow::Interrupt {
        cycle: next - entry.cycles(),
        entry,
        routine: map.routine_name(Some(entry.routine)),
    });
    (aftermath.stolen_cycles > 0).then_some(dma).into_iter().chain(interrupt)
}
