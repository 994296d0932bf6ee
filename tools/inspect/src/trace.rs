//! A row for each instruction, with what it changed; or a row for each cycle, with both stages of the pipeline.

use std::fmt::{self, Display};

use frisc_sim::Cpu;
use frisc_sim::inspect::{Cycle, Fetch, Intent};
use frisc_sim::isa::Reg;

use crate::program::Program;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PlacedInstruction {
    pub address: u32,
    pub text: String,
}

impl PlacedInstruction {
    pub(crate) fn new(program: &Program, cpu: &Cpu, address: u32) -> PlacedInstruction {
        PlacedInstruction { address, text: program.instruction_text(cpu, address) }
    }
}

impl Display for PlacedInstruction {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.pad(&format!("{:08X}  {}", self.address, self.text))
    }
}

/// Something that an instruction did, with the new value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    Register(Reg, u32),
    Sr(u32),
    Memory {
        address: u32,
        value: u32,
    },
    /// Its condition did not hold.
    NotTaken,
}

impl Display for Change {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Change::Register(reg, new) => write!(out, "{reg}={}", show_word(new)),
            Change::Sr(sr) => write!(out, "flags={}", show_flags(sr)),
            Change::Memory { address, value } => write!(out, "[{address:X}]={}", show_word(value)),
            Change::NotTaken => out.write_str("not taken"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceRow {
    /// The one in which the instruction is fetched.
    pub cycle: u64,
    pub instruction: PlacedInstruction,
    pub changes: Vec<Change>,
}

impl TraceRow {
    pub const HEADING: &str = "   cycle  address   instruction                   changes";
}

impl Display for TraceRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let changes: Vec<_> = self.changes.iter().map(Change::to_string).collect();
        out.write_str(format!("{:>8}  {:<38}  {}", self.cycle, self.instruction, changes.join("  ")).trim_end())
    }
}

/// The state that an instruction starts from.
pub struct Before {
    cycle: u64,
    instruction: PlacedInstruction,
    intent: Option<Intent>,
    registers: Vec<u32>,
    sr: u32,
}

impl Before {
    pub fn new(program: &Program, cpu: &Cpu) -> Before {
        Before {
            cycle: cpu.cycles() + 1,
            instruction: PlacedInstruction::new(program, cpu, cpu.pc()),
            intent: Intent::of(cpu),
            registers: Reg::all().map(|reg| cpu.register(reg)).collect(),
            sr: cpu.sr(),
        }
    }

    /// `cpu` has run the instruction.
    pub fn row(self, cpu: &Cpu) -> TraceRow {
        let changed = Reg::all().zip(self.registers).filter(|&(reg, old)| cpu.register(reg) != old);
        let mut changes: Vec<_> = changed.map(|(reg, _)| Change::Register(reg, cpu.register(reg))).collect();
        changes.extend((cpu.sr() != self.sr).then(|| Change::Sr(cpu.sr())));
        if let Some(Intent { store, acts, .. }) = self.intent {
            changes.extend(store.map(|(address, width)| Change::Memory { address, value: cpu.read(address, width) }));
            changes.extend((!acts).then_some(Change::NotTaken));
        }
        TraceRow { cycle: self.cycle, instruction: self.instruction, changes }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CycleRow {
    pub cycle: Cycle,
    /// `None` in a bubble, whose cause `cycle` has.
    pub fetched: Option<PlacedInstruction>,
    pub executed: Option<PlacedInstruction>,
}

impl CycleRow {
    pub const HEADING: &str = "   cycle  fetch                                   execute";

    pub(crate) fn new(program: &Program, cpu: &Cpu, cycle: Cycle) -> CycleRow {
        let placed = |address| PlacedInstruction::new(program, cpu, address);
        let fetched = if let Fetch::At(address) = cycle.fetch { Some(placed(address)) } else { None };
        CycleRow { cycle, fetched, executed: cycle.execute.map(placed) }
    }
}

impl Display for CycleRow {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let fetch: &dyn Display = match (&self.fetched, self.cycle.fetch) {
            (Some(instruction), _) => instruction,
            (None, Fetch::StructuralHazard) => &"bubble: structural hazard",
            (None, _) => &"bubble: control hazard",
        };
        let execute: &dyn Display = self.executed.as_ref().map_or(&"-", |instruction| instruction);
        write!(out, "{:>8}  {fetch:<38}  {execute}", self.cycle.number)
    }
}

/// In hex, and in decimal where that differs.
pub fn show_word(word: u32) -> String {
    if word < 10 { word.to_string() } else { format!("{word:X} ({})", word as i32) }
}

/// The flags that are set, by letter.
pub fn show_flags(sr: u32) -> String {
    let letters: String = [(8, 'Z'), (4, 'V'), (2, 'C'), (1, 'N')]
        .map(|(bit, letter)| if sr & bit != 0 { letter } else { '-' })
        .iter()
        .collect();
    if sr & 0x80 != 0 { letters + " GIE" } else { letters }
}
